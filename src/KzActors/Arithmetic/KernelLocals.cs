namespace KzActors.Arithmetic;

/// <summary>Decides which of a kernel's values get a local variable, and for how long.</summary>
internal sealed class KernelLocals(int width)
{
    private readonly HashSet<Instruction> _inlined = [];

    /// <summary>Whether the value is computed wherever it is used, and so has no local.</summary>
    public bool IsInlined(Instruction instruction) => _inlined.Contains(instruction);

    /// <summary>
    /// For each value, the position after which its local is free. Values used inside a block outlive it.
    /// </summary>
    public ILookup<int, int> LastUses(Instruction[] instructions)
    {
        IEnumerable<Instruction> Locals(Instruction user) => user.Arguments.Select(argument => argument.Source)
            .Where(source => source?.Pass == user.Pass)
            .SelectMany(source => _inlined.Contains(source!) ? Locals(source!) : [source!]);
        var last = new Dictionary<int, int>();
        int depth = 0, blockEnd = 0;
        foreach (var instruction in Enumerable.Reverse(instructions))
        {
            blockEnd = depth == 0 ? instruction.Index : blockEnd;
            depth += instruction.Opcode switch { Opcode.End or Opcode.Repeat => 1, Opcode.Begin => -1, _ => 0 };
            foreach (var source in Locals(instruction))
            {
                last.TryAdd(source.Index, blockEnd);
            }
        }

        return last.ToLookup(use => use.Value, use => use.Key);
    }

    /// <summary>The JIT keeps a mask in an AVX-512 mask register only if it is written out where it is used.</summary>
    public void ChooseInlined(Instruction[] instructions)
    {
        const int LargestMask = 12;
        var sizes = new Dictionary<Instruction, int>();
        foreach (var instruction in instructions.Where(instruction => instruction.IsMask && width == 8))
        {
            int size = 1 + instruction.Arguments
                .Sum(argument => argument.Source is { } source ? sizes.GetValueOrDefault(source) : 0);
            sizes[instruction] = size <= LargestMask && _inlined.Add(instruction) ? size : 0;
        }

        _inlined.UnionWith(instructions.Where(instruction => instruction.Opcode == Opcode.Uniform));

        // Likewise it joins two bitwise operations into one, or puts one under a mask.
        static bool IsBitwise(Instruction? instruction) => instruction?.Opcode is Opcode.And or Opcode.Or or Opcode.Xor;
        var usesOfEach = instructions
            .SelectMany(user => user.Arguments, (user, argument) => (User: user, argument.Source))
            .GroupBy(use => use.Source);
        foreach (var uses in usesOfEach)
        {
            if (IsBitwise(uses.Key) && uses.ToArray() is [{ User: var user }] && user.Pass == uses.Key!.Pass
                && (IsBitwise(user) || user.Opcode == Opcode.Select))
            {
                _inlined.Add(uses.Key);
            }
        }
    }
}
