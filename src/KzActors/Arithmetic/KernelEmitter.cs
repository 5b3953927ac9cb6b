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
    private readonly Dictionary<(int Index, int Copy), LocalBuilder> _values = [];
    private readonly Dictionary<(int Number, int Copy), LocalBuilder> _variables = [];
    private readonly Stack<LocalBuilder> _spare = [];
    private readonly Stack<(Label Top, Label Exit)> _blocks = [];
    private readonly Dictionary<string, LocalBuilder> _frame = [];
    private readonly LocalBuilder _position;
    private readonly LocalBuilder _found;

    private KernelEmitter(ILGenerator il, int width, Dictionary<Lane, int> numbers)
    {
        (_il, _width, _numbers) = (il, width, numbers);
        _vector = new VectorInstructions(il, width);
        _position = il.DeclareLocal(typeof(nint));
        _found = il.DeclareLocal(typeof(int));
    }

    public static Kernel.Body Emit(string name, int width, int vectors, Instruction[] instructions, Dictionary<Lane, int> numbers)
    {
        // Bound to an unused first argument: a closed delegate is called without shuffling the others.
        Type[] parameters = [typeof(object), typeof(KernelFrame*), typeof(double*), typeof(double*), typeof(nint), typeof(nint)];
        var method = new DynamicMethod(name, typeof(int), parameters, typeof(Kernel).Module, skipVisibility: true) { InitLocals = false };
        new KernelEmitter(method.GetILGenerator(), width, numbers).Loop(instructions, vectors);
        return method.CreateDelegate<Kernel.Body>(name);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Append(ulong bits, int cell, int* list, int* setBits, int count)
    {
        (Vector256.Load(setBits + 8 * bits) + Vector256.Create(cell)).Store(list + (uint)count);
        return count + BitOperations.PopCount(bits);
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
    private static ILookup<int, int> LastUses(Instruction[] instructions)
    {
        var last = new Dictionary<int, int>();
        int depth = 0, blockEnd = 0;
        foreach (var instruction in Enumerable.Reverse(instructions))
        {
            blockEnd = depth == 0 ? instruction.Index : blockEnd;
            depth += instruction.Opcode switch { Opcode.End or Opcode.Repeat => 1, Opcode.Begin => -1, _ => 0 };
            foreach (var argument in instruction.Arguments.Where(argument => !argument.IsNumber))
            {
                last.TryAdd(argument.Source!.Index, blockEnd);
            }
        }

        return last.ToLookup(use => use.Value, use => use.Key);
    }

    private void Loop(Instruction[] instructions, int vectors)
    {
        foreach (var field in typeof(KernelFrame).GetFields().Where(f => f.FieldType.IsPointer || f.FieldType == typeof(nint)))
        {
            _il.Emit(OpCodes.Ldarg_1);
            _il.Emit(OpCodes.Ldfld, field);
            _il.Emit(OpCodes.Stloc, _frame[field.Name] = _il.DeclareLocal(typeof(nint)));
        }

        Integer(0);
        _il.Emit(OpCodes.Stloc, _position);
        _il.Emit(OpCodes.Ldc_I4_0);
        _il.Emit(OpCodes.Stloc, _found);
        var top = _il.DefineLabel();
        _il.MarkLabel(top);
        var lastUses = instructions.Length * vectors > MostLocals ? LastUses(instructions) : null;
        foreach (var instruction in instructions)
        {
            if (instruction.Opcode >= Opcode.SkipUnlessAny)
            {
                Control(instruction, vectors);
            }
            else
            {
                for (int copy = 0; copy < vectors; copy++)
                {
                    Step(instruction, copy);
                }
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
        _il.Emit(OpCodes.Ldloc, _found);
        _il.Emit(OpCodes.Ret);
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

        if (instruction.HasValue)
        {
            // A local that only ever holds a mask can live in a mask register.
            var local = !instruction.IsMask && _spare.TryPop(out var spare) ? spare : _il.DeclareLocal(_vector.Type);
            _il.Emit(OpCodes.Stloc, _values[(instruction.Index, copy)] = local);
        }
    }

    private void Push(Lane lane, int copy)
    {
        if (lane.Source is { } source)
        {
            _il.Emit(OpCodes.Ldloc, _values[(source.Index, copy)]);
            return;
        }

        _il.Emit(OpCodes.Ldarg_2);
        Plus(sizeof(double) * _numbers[lane]);
        _vector.Broadcast();
    }

    private void Address(Instruction instruction, int copy)
    {
        int operand = instruction.Operand;
        switch (instruction.Opcode)
        {
            case Opcode.LoadScratch or Opcode.StoreScratch:
                _il.Emit(OpCodes.Ldarg_3);
                _il.Emit(OpCodes.Ldloc, _position);
                Index(sizeof(double));
                Plus(sizeof(double) * (operand * Kernel.ScratchStride + copy * _width));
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
                Frame(nameof(KernelFrame.Records));
                Frame(nameof(KernelFrame.Cells));
                Cell(0);
                Index(sizeof(int));
                Plus(sizeof(int) * (copy * _width + operand % _width));
                _il.Emit(OpCodes.Ldind_I4);
                _il.Emit(OpCodes.Conv_I);
                Across(instruction.Face);
                Frame(nameof(KernelFrame.RecordBytes));
                _il.Emit(OpCodes.Mul);
                _il.Emit(OpCodes.Add);
                Plus(sizeof(double) * (operand - operand % _width));
                break;
        }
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
            _il.Emit(OpCodes.Ldarg_1);
            _il.Emit(OpCodes.Ldflda, typeof(KernelFrame).GetField(nameof(KernelFrame.Offsets))!);
            Plus(face * sizeof(nint));
            _il.Emit(OpCodes.Ldind_I);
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
