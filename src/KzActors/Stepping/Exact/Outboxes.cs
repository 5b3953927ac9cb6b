using System.Runtime.CompilerServices;
using KzActors.Arithmetic;
using KzActors.Stepping.Blocks;

namespace KzActors.Stepping.Exact;

/// <summary>Where the next note for a face goes.</summary>
internal unsafe struct Pen
{
    public long* Next;

    /// <summary>A note counts its cell from here.</summary>
    public long EdgeStart;
}

/// <summary>Collects a block's notes for each face, and sends them behind the promises of that face's edge.</summary>
internal sealed unsafe class Outboxes
{
    /// <summary>Notes wait in fixed memory, where they can be written without a test for room.</summary>
    private const int Capacity = 2 * Kernel.Chunk;

    private readonly Cells _cells;
    private readonly Links _links;
    private readonly int[] _promises;
    private readonly AlignedArray<Pen> _pens;
    private readonly AlignedArray<long> _notes;
    private readonly Halo?[] _halos;
    private int _reserved;

    /// <param name="promises">The rows whose edges go into each halo.</param>
    public Outboxes(Cells cells, Links links, int[] promises)
    {
        var edges = cells.Geometry.Edges;
        (_cells, _links, _promises, _halos) = (cells, links, promises, new Halo?[edges.Length]);
        (_pens, _notes) = (new(edges.Length), new(edges.Length * 2 * Capacity));
        foreach (var (face, edge) in edges.Index())
        {
            _pens.Span[face] = new Pen { Next = Start(face), EdgeStart = edge.First };
        }
    }

    /// <summary>A pen for each face, with room for this many notes, at most a chunk's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Pen* Reserve(int notes)
    {
        if (_reserved + notes > Capacity)
        {
            Flush();
        }

        _reserved += notes;
        return _pens.Pointer;
    }

    public void Send(bool isLast)
    {
        Flush();
        foreach (int face in Links.Each(_links.Open))
        {
            var (halo, edge) = (_halos[face]!, _cells.Geometry.Edges[face]);
            for (int n = 0; n < _promises.Length; n++)
            {
                edge.Pack(_cells[_promises[n]], halo.Values[(n * edge.Cells)..]);
            }

            halo.IsLast = isLast;
            _halos[face] = null;
            _links.Send(face, halo);
        }
    }

    private long* Start(int face) => _notes.Pointer + face * 2 * Capacity;

    private void Flush()
    {
        for (int face = 0; face < _halos.Length; face++)
        {
            var notes = new Span<double>(Start(face), (int)(_pens.Pointer[face].Next - Start(face)));
            _pens.Pointer[face].Next = Start(face);
            if ((_links.Open >> face & 1) == 0)
            {
                continue;
            }

            if (_halos[face] is not { } halo)
            {
                _halos[face] = halo = _links.Blank();
                halo.Extend(_promises.Length * _cells.Geometry.Edges[face].Cells);
            }

            notes.CopyTo(halo.Extend(notes.Length));
        }

        _reserved = 0;
    }
}
