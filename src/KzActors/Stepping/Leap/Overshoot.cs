using KzActors.Arithmetic;
using KzActors.Models;
using KzActors.Stepping.Blocks;
using KzActors.Stepping.Rates;

namespace KzActors.Stepping.Leap;

/// <summary>
/// Resolves draws that together would take more particles, or more room, than a site has. They fire one channel at a
/// time, each as often as can still be paid for, so whole firings are dropped and what the model conserves stays
/// conserved.
/// </summary>
internal static unsafe class Overshoot
{
    private const int MostUndone = 16;

    /// <summary>
    /// Takes back the last few firings of a reaction that has leapt past a state where its own rate is zero, as one
    /// with the rate A·log(K / A) can. Returns false, and changes nothing, if exact simulation could pass there too.
    /// </summary>
    /// <param name="site">The cell's state as numbers, in which a rate is impossible.</param>
    public static bool Undo(Cells cells, int cell, Surroundings site)
    {
        var kinetics = site.Kinetics;
        double tolerance = Propensities.Tolerance(kinetics);
        bool IsSound(Surroundings state) => Propensities.Diagnose(state, cells.Engine.Leap.Capacities.RateOf) is null;
        foreach (var (index, channel) in kinetics.Channels.Index().Where(each => !each.Item.IsHop))
        {
            var sound = Enumerable.Range(1, MostUndone).Select(firings => After(site, channel.Changes, -firings))
                .TakeWhile(state => channel.Changes.All(change => state.Own[change.Species].Value >= 0))
                .FirstOrDefault(IsSound);
            if (sound is null || Propensities.In(sound).Rates is var rates && rates[index].Value > tolerance)
            {
                continue;
            }

            var ways = kinetics.Channels.Where((_, n) => rates[n].Value > tolerance).Select(way => way.Changes)
                .Concat(kinetics.Hopping.Select(species => ImmutableArray.Create(new Change(species, 1))));
            if (ways.All(changes => IsSound(After(sound, changes, 1))))
            {
                foreach (var change in channel.Changes)
                {
                    cells[Rows.Field(change.Species)][cell] = sound.Own[change.Species].Value;
                }

                cells.Effort.Overshoots++;
                return true;
            }
        }

        return false;
    }

    /// <param name="counts">The cell's first draw in scratch.</param>
    public static void Resolve(Cells cells, int cell, double* counts)
    {
        var (kernels, channels) = (cells.Engine.Leap, cells.Engine.Kinetics.Channels);
        int draws = kernels.Draws.Length;

        // A fixed order would favour some channels, and make particles drift towards the first face.
        ulong random = BitConverter.DoubleToUInt64Bits(cells[Rows.Stream][cell]) * 0x9E3779B97F4A7C15;
        int start = (int)((random >> 32 & int.MaxValue) % (uint)draws), turn = random >> 63 == 0 ? 1 : draws - 1;
        for (int n = 0, slot = start; n < draws; n++, slot = (slot + turn) % draws)
        {
            var draw = kernels.Draws[slot];
            var channel = channels[draw.Channel];
            double drawn = counts[slot * Kernel.ScratchStride], count = drawn;
            foreach (var (species, by) in channel.Changes)
            {
                count = by < 0 ? Math.Min(count, Math.Floor(cells[Rows.Field(species)][cell] / -by)) : count;
            }

            foreach (var form in kernels.Capacities.OfChannel[draw.Channel])
            {
                double room = form.Offset;
                foreach (var (species, slope) in form.Slopes)
                {
                    room += slope * cells[Rows.Field(species)][cell];
                }

                count = Math.Min(count, Math.Max(0, Math.Ceiling(room / Capacities.Use(form, channel) - 1e-6)));
            }

            foreach (var (species, by) in channel.Changes)
            {
                cells[Rows.Field(species)][cell] += by * count;
            }

            if (draw.IsHop)
            {
                cells[cells.Rows.Flux(channel.Species, draw.Face)][cell] = count;
            }

            cells.Effort.Overshoots += count < drawn ? 1 : 0;
        }
    }

    private static Surroundings After(Surroundings site, ImmutableArray<Change> changes, double firings)
    {
        Lane[] own = [.. site.Own];
        foreach (var (species, by) in changes)
        {
            own[species] += firings * by;
        }

        return site with { Own = own };
    }
}
