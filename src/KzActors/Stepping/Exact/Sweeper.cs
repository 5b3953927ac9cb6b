using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using KzActors.Arithmetic;
using KzActors.Expressions;
using KzActors.Stepping.Blocks;
using KzActors.Stepping.Planning;
using KzActors.Stepping.Rates;

namespace KzActors.Stepping.Exact;

/// <summary>
/// Fires the cells of a block that are allowed to. No two of them are neighbours, so their order does not matter.
/// </summary>
internal sealed unsafe class Sweeper(Cells cells, Records records, Disturbances disturbances)
{
    private readonly ExactKernels _kernels = cells.Engine.Exact;
    private Window _window = null!;

    /// <summary>Draws the first candidate of every cell that takes part.</summary>
    public void Start(Stretch stretch)
    {
        (_window, disturbances.Slice) = (stretch.Slice.Window, stretch.Index);
        (cells.Uniforms[0], cells.Uniforms[1]) = (_window.Start, _window.Latest);
        _window.Drives.CopyTo(cells.Uniforms[CommonKernels.FirstDrive..]);
        var scratch = Scratch.With(_kernels.Fire.ScratchSlots);
        double* stops = cells.Pointer(cells.Rows.Stop);
        for (int cell = cells.First; cell < cells.End;)
        {
            int count = 0;
            for (; cell < cells.End && count < Scratch.ScanLength; cell++)
            {
                scratch.Scanned[count] = cell;
                count += stops[cell] > 0 ? 1 : 0;
            }

            Fire(scratch, count);
        }
    }

    /// <summary>Returns how many cells fired.</summary>
    public int Sweep()
    {
        var scratch = Scratch.With(_kernels.Fire.ScratchSlots);
        int fired = 0;
        for (int first = cells.First; first < cells.End; first += Scratch.ScanLength)
        {
            cells.Frame.Found = scratch.Scanned;
            int scanned = Math.Min(Scratch.ScanLength, cells.End - first);
            int count = _kernels.Scan.Run(ref cells.Frame, null, first, scanned);
            Fire(scratch, count);
            fired += count;
        }

        return fired;
    }

    /// <summary>Reads on to the end of the kernel's last vectors, which hold repeats.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsAnyNegative(long* values, int count)
    {
        var all = Vector256<long>.Zero;
        for (int n = 0; n < count; n += Vector256<long>.Count)
        {
            all |= Vector256.Load(values + n);
        }

        return all.ExtractMostSignificantBits() != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Scatter(int* list, double* values, int count, double* row)
    {
        for (int* end = list + count; list < end; list += 4, values += 4)
        {
            row[list[0]] = values[0];
            row[list[1]] = values[1];
            row[list[2]] = values[2];
            row[list[3]] = values[3];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fire(Scratch scratch, int total)
    {
        if (total == 0)
        {
            return;
        }

        // Spare lanes repeat the last cell, and so write what it writes.
        int* list = scratch.Scanned, found = scratch.Found;
        Vector512.Create(list[total - 1]).Store(list + total);
        cells.Effort.LanesOffered += (total + _kernels.Fire.Lanes - 1) & -_kernels.Fire.Lanes;
        cells.Effort.LanesUsed += total;
        cells.Frame.Found = found;
        cells.Frame.Carried = scratch.Carried;
        long* outcomes = (long*)scratch.Slot(ExactKernels.Outcome);
        double* next = scratch.Slot(ExactKernels.NextCandidate), candidates = cells.Pointer(cells.Rows.Candidate);
        for (; total > 0; total -= Kernel.Chunk, list += Kernel.Chunk)
        {
            int count = Math.Min(total, Kernel.Chunk);
            cells.Frame.Cells = list;
            int notable = _kernels.Fire.Run(ref cells.Frame, scratch.Slots, 0, count);
            while (notable > 0 && found[notable - 1] >= count)
            {
                notable--;
            }

            if (IsAnyNegative(outcomes, count))
            {
                for (int n = 0; n < count; n++)
                {
                    Alarm(list[n], outcomes[n], scratch.Slot(ExactKernels.EventFault)[n]);
                }
            }

            disturbances.Spread(scratch, found, notable, list, outcomes);
            Scatter(list, next, count, candidates);
        }
    }

    private void Alarm(int cell, long outcome, double eventFault)
    {
        var kinetics = cells.Engine.Kinetics;
        var moment = new Moment(disturbances.Slice, cells[cells.Rows.Candidate][cell]);
        if (outcome < 0 && cells.Matters(cell, moment))
        {
            var site = records.SurroundingsOf(cell, Math.Min(_window.Start + moment.Offset, _window.Latest));
            cells.Raise(cell, moment,
                !kinetics.Watched.IsEmpty && eventFault != 0 ? Triggers.Explain(kinetics, eventFault)
                : Propensities.Diagnose(site) ?? Unbounded(site)
                    ?? ((outcome & ExactKernels.Broken) != 0
                        ? "a rate passed its bound, which is a fault in KzActors,"
                        : null));
        }
    }

    /// <summary>Names a rate that has no bound even with no margin, so that no new plan could help.</summary>
    private string? Unbounded(Surroundings site)
    {
        var bounds = new RateBounds(site, 0, n => _window.Drives[n]);
        bool IsBounded(Channel channel, Term term) => bounds.Of(channel, term).Value < Interval.Unbounded;
        return site.Kinetics.Channels.SelectMany(channel => channel.Terms.Where(term => !IsBounded(channel, term)))
            .Select(term => $"the rate of {term.Name} becomes infinite")
            .FirstOrDefault();
    }
}
