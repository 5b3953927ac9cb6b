using System.Runtime.CompilerServices;
using KzActors.Arithmetic;
using KzActors.Lattices;
using KzActors.Models;
using KzActors.Stepping.Blocks;
using KzActors.Stepping.Planning;
using KzActors.Stepping.Rates;

namespace KzActors.Stepping.Exact;

/// <summary>
/// Carries a firing to the neighbours that it concerns, and counts it against their margins. Each face has its own counter,
/// because only what comes through one face is sure to come in order of time. What is for another block becomes a note in
/// that face's next halo: a cell and a code in one double, and the time in the next.
/// </summary>
internal sealed unsafe class Disturbances
{
    private readonly Cells _cells;
    private readonly Records _records;
    private readonly Kinetics _kinetics;
    private readonly Kernel? _flipped;
    private readonly Effect[] _effects;
    private readonly Change[][] _seenChanges;
    private readonly bool[] _seen;
    private readonly bool _onlyHops;

    /// <summary>For each cell, the faces across which its neighbour is a ghost.</summary>
    private readonly byte[] _edges;
    private readonly int[] _edgeStarts;
    private readonly int[] _offsets;

    public Disturbances(Cells cells, Records records)
    {
        (_cells, _records, _kinetics, _flipped) = (cells, records, cells.Engine.Kinetics, cells.Engine.Exact.Flipped);
        var geometry = cells.Geometry;
        (_offsets, _edgeStarts, _edges) = (geometry.Offsets, [.. geometry.Edges.Select(edge => edge.First)], new byte[geometry.Length]);
        foreach (var (face, edge) in geometry.Edges.Index())
        {
            for (int packed = 0; packed < edge.Cells; packed++)
            {
                _edges[edge[packed]] |= (byte)(1 << face);
            }
        }

        _seen = [.. Enumerable.Range(0, _kinetics.Species).Select(_kinetics.Seen.Contains)];
        _onlyHops = _kinetics.Seen.IsEmpty && _flipped is null;
        _effects = [.. Enumerable.Range(0, 8 * cells.Engine.Exact.Quiet).Select(EffectOf)];
        _seenChanges =
        [
            .. Enumerable.Range(0, _kinetics.Species).Select(species => new[] { new Change(species, 1) }),
            .. _kinetics.Channels.Select(channel => channel.Changes.Where(change => _seen[change.Species]).ToArray()),
        ];
        Outboxes = new Halo[_offsets.Length];
    }

    /// <summary>For each open face, the halo that collects its notes.</summary>
    public Halo[] Outboxes { get; }

    /// <summary>The slice that times count from.</summary>
    public int Slice { get; set; }

    /// <summary>Carries out outcomes until one is flagged, and returns how many that were.</summary>
    /// <param name="found">Positions in <paramref name="cells"/> and <paramref name="outcomes"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Spread(int* found, int count, int* cells, long* outcomes)
    {
        double* times = _cells.Pointer(_cells.Rows.Candidate), records = _records[0];
        nint length = _records.Length;
        var (effects, edges, onlyHops) = (_effects, _edges, _onlyHops);
        for (int n = 0; n < count; n++)
        {
            long outcome = outcomes[found[n]];
            if ((ulong)outcome >= (ulong)effects.Length)
            {
                return n;
            }

            int cell = cells[found[n]];
            ref readonly var effect = ref effects[outcome];
            if (!onlyHops)
            {
                Spread(cell, outcome, times[cell]);
            }
            else if ((edges[cell] & effect.FaceBit) != 0)
            {
                Note(effect.Face, cell, ~effect.Species, times[cell]);
            }
            else
            {
                double* target = records + (cell + effect.Offset) * length;
                target[Record.FirstField + effect.Species]++;
                if (!Tick(target, effect.Tick))
                {
                    Escape(cell + effect.Offset, times[cell], isCrowded: true);
                }
            }
        }

        return count;
    }

    public void Spread(int cell, long outcome, double time)
    {
        if (outcome >= _effects.Length)
        {
            return;
        }

        ref readonly var effect = ref _effects[outcome];
        if (effect.IsSeen)
        {
            Announce(cell, _seen.Length + (int)(outcome >> 3), time);
        }

        if ((_edges[cell] & effect.FaceBit) != 0)
        {
            Note(effect.Face, cell, ~effect.Species, time);
        }
        else if (effect.FaceBit != 0)
        {
            Arrive(cell + effect.Offset, Lattice.Opposite(effect.Face), effect.Species, time);
        }
    }

    /// <summary>Carries out a neighbour's notes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Receive(int face, ReadOnlySpan<double> notes)
    {
        var (start, offset) = (_edgeStarts[face], _offsets[face]);
        for (int n = 0; n + 1 < notes.Length; n += 2)
        {
            long note = BitConverter.DoubleToInt64Bits(notes[n]);
            int cell = start + (int)note, code = (int)(note >> 32);
            if ((uint)(cell - _cells.First) >= (uint)(_cells.End - _cells.First))
            {
                throw new InvalidDataException("A halo names a cell outside its block.");
            }

            if (code < 0)
            {
                Arrive(cell, face, ~code, notes[n + 1]);
                continue;
            }

            foreach (var (species, by) in _seenChanges[code])
            {
                _records[cell + offset][Record.FirstField + species] += by;
            }

            Disturb(cell, face, notes[n + 1]);
        }
    }

    /// <summary>A full counter stays as it is, so that it cannot spill into another face's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Tick(double* record, ulong tick)
    {
        ulong room = ((ulong*)record)[Record.Room] + tick;
        if ((room & Record.Overflows) != 0)
        {
            return false;
        }

        ((ulong*)record)[Record.Room] = room;
        return true;
    }

    private Effect EffectOf(int outcome)
    {
        var channel = _kinetics.Channels[outcome >> 3];
        int face = channel.HopsAnywhere ? outcome & 7 : channel.Face;
        return channel.IsHop && face < _offsets.Length
            ? new(Record.Tick(Lattice.Opposite(face)), _offsets[face], channel.Species, face, 1 << face, _kinetics.IsSeen(channel))
            : new(0, 0, 0, 0, 0, _kinetics.IsSeen(channel));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Arrive(int cell, int face, int species, double time)
    {
        bool seen = _seen[species];
        _records[cell][Record.FirstField + species]++;
        Disturb(cell, face, time);
        if (seen)
        {
            Announce(cell, species, time);
        }

        if (_flipped is not null && HasFlipped(cell))
        {
            Escape(cell, time, isCrowded: false);
        }
    }

    /// <param name="change">An index of <see cref="_seenChanges"/>.</param>
    private void Announce(int cell, int change, double time)
    {
        for (int face = 0, edges = _edges[cell]; face < _offsets.Length; face++)
        {
            if ((edges >> face & 1) == 0)
            {
                Disturb(cell + _offsets[face], Lattice.Opposite(face), time);
            }
            else if (Outboxes[face] is not null)
            {
                Note(face, cell, change, time);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Disturb(int cell, int face, double time)
    {
        if (!Tick(_records[cell], Record.Tick(face)))
        {
            Escape(cell, time, isCrowded: true);
        }
    }

    /// <param name="code">A change at the sender, or the complement of a species that hops across.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Note(int face, int cell, int code, double time)
    {
        var note = Outboxes[face].Extend(2);
        note[0] = BitConverter.Int64BitsToDouble((long)code << 32 | (uint)(cell - _edgeStarts[face]));
        note[1] = time;
    }

    private bool HasFlipped(int cell)
    {
        int* lists = stackalloc int[2 * Kernel.Overrun];
        new Span<int>(lists, Kernel.Overrun).Fill(cell);
        var frame = _cells.Frame with { Cells = lists, Found = lists + Kernel.Overrun };
        return _flipped!.Run(ref frame, null, 0, 1) > 0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Escape(int cell, double time, bool isCrowded) => _cells.Raise(cell, new Moment(Slice, time), null, isCrowded);

    /// <param name="FaceBit">Zero unless it is a hop.</param>
    private readonly record struct Effect(ulong Tick, int Offset, int Species, int Face, int FaceBit, bool IsSeen);
}
