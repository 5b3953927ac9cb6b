using KzActors.Stepping.Blocks;
using KzActors.Stepping.Planning;

namespace KzActors.Stepping.Exact;

/// <summary>
/// Exact simulation under Lubachevsky's rule. Every cell has a Poisson clock at a bound on its total rate, and so knows
/// the time of its next candidate event: that is its promise. A cell may accept or reject its candidate once it comes
/// before all its neighbours' promises. docs/architecture.md shows why this is exact and cannot deadlock.
/// </summary>
internal sealed class ExactStepper
{
    /// <summary>
    /// A block sweeps again before it sends, while a sweep still fires enough cells to be worth its overhead.
    /// </summary>
    private const int FewCells = 16, MostSweeps = 3;

    private readonly Cells _cells;
    private readonly Links _links;
    private readonly int _leadingFaces;
    private readonly Records _records;
    private readonly Outboxes _outboxes;
    private readonly Disturbances _disturbances;
    private readonly Sweeper _sweeper;
    private readonly int[][] _seen;

    /// <summary>The rows whose edges go into each halo, before the notes.</summary>
    private readonly int[] _promises;

    /// <summary>Cells before this one have reached their stop.</summary>
    private int _pending;

    public ExactStepper(Cells cells, Links links, int leadingFaces)
    {
        var kinetics = cells.Engine.Kinetics;
        (_cells, _links, _leadingFaces, _records) = (cells, links, leadingFaces, new Records(cells));
        _promises = [.. new[] { cells.Rows.Candidate, cells.Rows.Promise }.Distinct()];
        _outboxes = new Outboxes(cells, links, _promises);
        _disturbances = new Disturbances(cells, _records, _outboxes);
        _sweeper = new Sweeper(cells, _records, _disturbances);
        _seen = kinetics.Seen.IsEmpty
            ? []
            : [.. Enumerable.Repeat<int[]>([.. kinetics.Seen.Select(Rows.Field)], kinetics.Lattice.Faces)];
    }

    public IEnumerable<Pause> Run(Stretch stretch)
    {
        if (_seen.Length > 0)
        {
            _links.Share(_seen);
            while (!_links.Await(_links.Open))
            {
                yield return Pause.ForNeighbours;
            }

            _links.Absorb(_seen);
        }

        Start(stretch);

        // A block acts when it has heard from every neighbour that is still going, and then answers them all.
        int going = _links.Open;
        bool done = false;
        for (int awaited = going & ~_leadingFaces; !done || going != 0; awaited = going)
        {
            while (!_links.Await(awaited))
            {
                yield return Pause.ForNeighbours;
            }

            going &= ~Listen(awaited);
            if (!done)
            {
                Sweep();
                _outboxes.Send(isLast: done = IsDone());
            }

            if (_cells.IsTurnOver())
            {
                yield return Pause.ForOthers;
            }
        }

        _records.Store();
    }

    private void Start(Stretch stretch)
    {
        // Nothing is promised until a neighbour speaks, and a wall never does anything.
        foreach (var (face, ghost) in _cells.Geometry.Ghosts.Index())
        {
            foreach (int row in _promises)
            {
                ghost.Fill(_cells[row], (_links.Open >> face & 1) == 0 ? double.PositiveInfinity : 0);
            }
        }

        _records.Load(stretch);
        _sweeper.Start(stretch);
        _pending = _cells.First;
    }

    /// <summary>Returns the faces whose neighbours have finished.</summary>
    private int Listen(int faces)
    {
        int finished = 0;
        foreach (int face in Links.Each(faces))
        {
            var (halo, ghost) = (_links.Take(face), _cells.Geometry.Ghosts[face]);
            for (int n = 0; n < _promises.Length; n++)
            {
                ghost.Unpack(halo.Values[(n * ghost.Cells)..], _cells[_promises[n]]);
            }

            _disturbances.Receive(face, halo.Values[(_promises.Length * ghost.Cells)..]);
            finished |= halo.IsLast ? 1 << face : 0;
            _links.Recycle(halo);
        }

        return finished;
    }

    private void Sweep()
    {
        Promise();
        for (int sweeps = _links.IsAlone ? 1 : MostSweeps, fired = FewCells; sweeps > 0 && fired >= FewCells; sweeps--)
        {
            fired = _sweeper.Sweep();
            Promise();
        }
    }

    private void Promise()
    {
        if (_cells.Engine.Exact.Promise is { } kernel)
        {
            _cells.Run(kernel);
        }
    }

    private bool IsDone()
    {
        Span<double> promises = _cells[_cells.Rows.Promise], stops = _cells[_cells.Rows.Stop];
        while (_pending < _cells.End && !(promises[_pending] < stops[_pending]))
        {
            _pending++;
        }

        return _pending == _cells.End;
    }
}
