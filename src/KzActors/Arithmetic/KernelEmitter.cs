using System.Numerics;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KzActors.Arithmetic;

/// <summary>Writes a recorded kernel as IL: the loop, its addresses and its branches.</summary>
internal sealed unsafe class KernelEmitter
{
    /// <summary>The JIT stops optimising a method with too many locals, so longer kernels reuse theirs.</summary>
    private const int MostLocals = 900;

    /// <summary>For each pattern of eight bits, the positions of those that are set.</summary>
    private static readonly AlignedArray<int> SetBits = ListSetBits();

    private readonly ILGenerator _il;
    private readonly VectorInstructions _vector;
    private readonly int _width;
    private readonly Dictionary<Lane, int> _numbers;
    private readonly Dictionary<Instruction, int> _carried;
    private readonly Dictionary<(int Index, int Copy), LocalBuilder> _values = [];
    private readonly Dictionary<(int Number, int Copy), LocalBuilder> _variables = [];
    private readonly Stack<LocalBuilder> _spare = [];
    private readonly Stack<(Label Top, Label Exit)> _blocks = [];
    private readonly Dictionary<string, LocalBuilder> _frame = [];
    private readonly LocalBuilder _position;
    private readonly LocalBuilder _found;
    private readonly HashSet<Instruction> _inlined = [];
    private int _pass;

    private KernelEmitter(ILGenerator il, int width, Dictionary<Lane, int> numbers, Dictionary<Instruction, int> carried)
    {
        (_il, _width, _numbers, _carried) = (il, width, numbers, carried);
        _vector = new VectorInstructions(il, width);
        _position = il.DeclareLocal(typeof(nint));
        _found = il.DeclareLocal(typeof(nint));
    }

    /// <param name="numbers">Each constant's place in the table of numbers.</param>
    /// <param name="carried">The scratch slot of each value that a later pass needs.</param>
    public static Kernel.Body Emit(
        string name, int width, int vectors, Instruction[] instructions, Dictionary<Lane, int> numbers, Dictionary<Instruction, int> carried)
    {
        // Bound to an unused first argument: a closed delegate is called without shuffling the others.
        Type[] parameters = [typeof(object), typeof(KernelFrame*), typeof(double*), typeof(double*), typeof(nint), typeof(nint)];
        var method = new DynamicMethod(name, typeof(int), parameters, typeof(Kernel).Module, skipVisibility: true) { InitLocals = false };
        new KernelEmitter(method.GetILGenerator(), width, numbers, carried).Loops(instructions, vectors);
        return method.CreateDelegate<Kernel.Body>(name);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Append(ulong bits, int cell, int* list, int* setBits, nint count)
    {
        (Vector256.Load(setBits + 8 * bits) + Vector256.Create(cell)).Store(list + count);
        return count + (nint)ulong.PopCount(bits);
    }

    private static AlignedArray<int> ListSetBits()
    {
        var table = new AlignedArray<int>(256 * 8);
        for (int bits = 0; bits < 256; bits++)
        {
            for (int rest = bits, at = 8 * bits; rest != 0; rest &= rest - 1)
            {
                table.Span[at++] = BitOperations.TrailingZeroCount(rest);
            }
        }

        return table;
    }

    /// <summary>For each value, the position after which its local is free. Values used inside a block outlive it.</summary>
    private ILookup<int, int> LastUses(Instruction[] instructions)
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
    private void ChooseInlined(Instruction[] instructions)
    {
        const int LargestMask = 12;
        var sizes = new Dictionary<Instruction, int>();
        foreach (var instruction in instructions.Where(instruction => instruction.IsMask && _width == 8))
        {
            int size = 1 + instruction.Arguments.Sum(argument => argument.Source is { } source ? sizes.GetValueOrDefault(source) : 0);
            sizes[instruction] = size <= LargestMask && _inlined.Add(instruction) ? size : 0;
        }

        _inlined.UnionWith(instructions.Where(instruction => instruction.Opcode == Opcode.Uniform));

        // Likewise it joins two bitwise operations into one, or puts one under a mask.
        static bool IsBitwise(Instruction? instruction) => instruction?.Opcode is Opcode.And or Opcode.Or or Opcode.Xor;
        foreach (var uses in instructions.SelectMany(user => user.Arguments, (user, argument) => (User: user, argument.Source)).GroupBy(use => use.Source))
        {
            if (IsBitwise(uses.Key) && uses.ToArray() is [{ User: var user }] && user.Pass == uses.Key!.Pass
                && (IsBitwise(user) || user.Opcode == Opcode.Select))
            {
                _inlined.Add(uses.Key);
            }
        }
    }

    private void Loops(Instruction[] instructions, int vectors)
    {
        foreach (var field in typeof(KernelFrame).GetFields().Where(f => f.FieldType.IsPointer || f.FieldType == typeof(nint)))
        {
            _il.Emit(OpCodes.Ldarg_1);
            _il.Emit(OpCodes.Ldfld, field);
            _il.Emit(OpCodes.Stloc, _frame[field.Name] = _il.DeclareLocal(typeof(nint)));
        }

        foreach (int face in instructions.Select(instruction => instruction.Face).Where(face => face >= 0).Distinct())
        {
            _il.Emit(OpCodes.Ldarg_1);
            _il.Emit(OpCodes.Ldflda, typeof(KernelFrame).GetField(nameof(KernelFrame.Offsets))!);
            Plus(face * sizeof(nint));
            _il.Emit(OpCodes.Ldind_I);
            _il.Emit(OpCodes.Stloc, _frame[$"{face}"] = _il.DeclareLocal(typeof(nint)));
        }

        Integer(0);
        _il.Emit(OpCodes.Stloc, _found);
        ChooseInlined(instructions);
        var lastUses = instructions.Length * vectors > MostLocals ? LastUses(instructions) : null;
        foreach (var pass in instructions.Where(instruction => instruction.Opcode != Opcode.NextPass).GroupBy(instruction => instruction.Pass))
        {
            _pass = pass.Key;
            Loop(pass, vectors, lastUses);
        }

        _il.Emit(OpCodes.Ldloc, _found);
        _il.Emit(OpCodes.Conv_I4);
        _il.Emit(OpCodes.Ret);
    }

    private void Loop(IEnumerable<Instruction> instructions, int vectors, ILookup<int, int>? lastUses)
    {
        Integer(0);
        _il.Emit(OpCodes.Stloc, _position);
        var top = _il.DefineLabel();
        _il.MarkLabel(top);
        foreach (var instruction in instructions)
        {
            if (instruction.Opcode >= Opcode.SkipUnlessAny)
            {
                Control(instruction, vectors);
            }

            for (int copy = 0; copy < vectors && instruction.Opcode < Opcode.SkipUnlessAny; copy++)
            {
                Statement(instruction, copy);
            }

            foreach (int index in lastUses?[instruction.Index] ?? [])
            {
                for (int copy = 0; copy < vectors; copy++)
                {
                    _spare.Push(_values[(index, copy)]);
                }
            }
        }

        _il.Emit(OpCodes.Ldloc, _position);
        Plus(vectors * _width);
        _il.Emit(OpCodes.Stloc, _position);
        _il.Emit(OpCodes.Ldloc, _position);
        _il.Emit(OpCodes.Ldarg, (short)5);
        _il.Emit(OpCodes.Blt, top);
    }

    private void Statement(Instruction instruction, int copy)
    {
        if (!_inlined.Contains(instruction))
        {
            Step(instruction, copy);
            if (instruction.HasValue)
            {
                _il.Emit(OpCodes.Stloc, _values[(instruction.Index, copy)] = _spare.TryPop(out var spare) ? spare : _il.DeclareLocal(_vector.Type));
            }
        }

        if (_carried.TryGetValue(instruction, out int slot))
        {
            ScratchAddress(slot, copy, isCarried: true);
            Push(new Lane(instruction), copy);
            _il.Emit(OpCodes.Stobj, _vector.Type);
        }
    }

    private void Control(Instruction instruction, int vectors)
    {
        switch (instruction.Opcode)
        {
            case Opcode.Begin:
                _blocks.Push((_il.DefineLabel(), _il.DefineLabel()));
                _il.MarkLabel(_blocks.Peek().Top);
                break;
            case Opcode.SkipUnlessAny:
                for (int copy = 0; copy < vectors; copy++)
                {
                    Push(instruction.Arguments[0], copy);
                    _vector.MaskBits();
                    _il.Emit(copy > 0 ? OpCodes.Or : OpCodes.Nop);
                }

                _il.Emit(OpCodes.Brfalse, _blocks.Peek().Exit);
                break;
            default:
                if (instruction.Opcode == Opcode.Repeat)
                {
                    _il.Emit(OpCodes.Br, _blocks.Peek().Top);
                }

                _il.MarkLabel(_blocks.Pop().Exit);
                break;
        }
    }

    private void Step(Instruction instruction, int copy)
    {
        void Argument(int n) => Push(instruction.Arguments[n], copy);
        switch (instruction.Opcode)
        {
            case Opcode.Uniform:
                Frame(nameof(KernelFrame.Uniforms));
                Plus(sizeof(double) * instruction.Operand);
                _vector.Broadcast();
                break;
            case Opcode.LoadRow or Opcode.LoadScratch or Opcode.LoadRecord:
                Address(instruction, copy);
                _il.Emit(OpCodes.Ldobj, _vector.Type);
                break;
            case Opcode.StoreRow or Opcode.StoreScratch or Opcode.StoreRecord:
                Address(instruction, copy);
                Argument(0);
                _il.Emit(OpCodes.Stobj, _vector.Type);
                break;
            case Opcode.Lookup:
                _il.Emit(OpCodes.Ldarg_2);
                Plus(sizeof(double) * _numbers[new Lane(instruction)]);
                _il.Emit(OpCodes.Ldobj, _vector.Type);
                Argument(0);
                _vector.Permute();
                break;
            case Opcode.Read:
                _il.Emit(OpCodes.Ldloc, _variables[(instruction.Operand, copy)]);
                break;
            case Opcode.Assign:
                Argument(0);
                if (!_variables.TryGetValue((instruction.Operand, copy), out var variable))
                {
                    _variables[(instruction.Operand, copy)] = variable = _il.DeclareLocal(_vector.Type);
                }

                _il.Emit(OpCodes.Stloc, variable);
                break;
            case Opcode.Collect:
                Argument(0);
                _vector.MaskBits();
                Cell(copy * _width);
                _il.Emit(OpCodes.Conv_I4);
                Frame(nameof(KernelFrame.Found));
                Integer((nint)SetBits.Pointer);
                _il.Emit(OpCodes.Ldloc, _found);
                _il.Emit(OpCodes.Call, typeof(KernelEmitter).GetMethod(nameof(Append), BindingFlags.NonPublic | BindingFlags.Static)!);
                _il.Emit(OpCodes.Stloc, _found);
                break;
            default:
                _vector.Compute(instruction.Opcode, instruction.Operand, Argument);
                break;
        }
    }

    private void Push(Lane lane, int copy)
    {
        switch (lane.Source)
        {
            case null when lane.Bits == 0:
                _vector.Zero();
                break;
            case null:
                _il.Emit(OpCodes.Ldarg_2);
                Plus(sizeof(double) * _numbers[lane]);
                _vector.Broadcast();
                break;
            case var source when source.Pass < _pass && _carried.TryGetValue(source, out int slot):
                ScratchAddress(slot, copy, isCarried: true);
                _il.Emit(OpCodes.Ldobj, _vector.Type);
                break;
            case var source when _inlined.Contains(source):
                Step(source, copy);
                break;
            case var source:
                _il.Emit(OpCodes.Ldloc, _values[(source.Index, copy)]);
                break;
        }
    }

    private void ScratchAddress(int slot, int copy, bool isCarried = false)
    {
        if (isCarried)
        {
            Frame(nameof(KernelFrame.Carried));
        }
        else
        {
            _il.Emit(OpCodes.Ldarg_3);
        }

        _il.Emit(OpCodes.Ldloc, _position);
        Index(sizeof(double));
        Plus(sizeof(double) * (slot * Kernel.ScratchStride + copy * _width));
    }

    private void Address(Instruction instruction, int copy)
    {
        int operand = instruction.Operand;
        switch (instruction.Opcode)
        {
            case Opcode.LoadScratch or Opcode.StoreScratch:
                ScratchAddress(operand, copy);
                break;
            case Opcode.LoadRow or Opcode.StoreRow:
                Frame(nameof(KernelFrame.Rows));
                Frame(nameof(KernelFrame.RowStride));
                Index(sizeof(double) * operand);
                Cell(0);
                Across(instruction.Face);
                Index(sizeof(double));
                Plus(sizeof(double) * copy * _width);
                break;
            default:
                // The operand counts vectors: lane by lane, then part by part of the record.
                RecordAddress(copy * _width + operand % _width, instruction.Face);
                Plus(sizeof(double) * (operand - operand % _width));
                break;
        }
    }

    private void RecordAddress(int lane, int face)
    {
        Frame(nameof(KernelFrame.Records));
        Frame(nameof(KernelFrame.Cells));
        Cell(0);
        Index(sizeof(int));
        Plus(sizeof(int) * lane);
        _il.Emit(OpCodes.Ldind_I4);
        _il.Emit(OpCodes.Conv_I);
        Across(face);
        Frame(nameof(KernelFrame.RecordBytes));
        _il.Emit(OpCodes.Mul);
        _il.Emit(OpCodes.Add);
    }

    private void Cell(int further)
    {
        _il.Emit(OpCodes.Ldarg, (short)4);
        _il.Emit(OpCodes.Ldloc, _position);
        _il.Emit(OpCodes.Add);
        Plus(further);
    }

    private void Across(int face)
    {
        if (face >= 0)
        {
            Frame($"{face}");
            _il.Emit(OpCodes.Add);
        }
    }

    private void Frame(string field) => _il.Emit(OpCodes.Ldloc, _frame[field]);

    /// <summary>Turns an address and an index into the address of that element.</summary>
    private void Index(int bytes)
    {
        Integer(bytes);
        _il.Emit(OpCodes.Mul);
        _il.Emit(OpCodes.Add);
    }

    private void Plus(int amount)
    {
        if (amount != 0)
        {
            Integer(amount);
            _il.Emit(OpCodes.Add);
        }
    }

    private void Integer(nint value)
    {
        _il.Emit(OpCodes.Ldc_I8, value);
        _il.Emit(OpCodes.Conv_I);
    }
}
