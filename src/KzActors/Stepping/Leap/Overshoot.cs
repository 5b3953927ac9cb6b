using KzActors.Arithmetic;
using KzActors.Stepping.Blocks;

namespace KzActors.Stepping.Leap;

/// <summary>
/// Resolves draws that together would take more particles, or more room, than a site has. They fire one channel at a
/// time, each as often as can still be paid for, so whole firings are dropped and what the model conserves stays
/// conserved.
/// </summary>
internal static unsafe class Overshoot
{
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
}
