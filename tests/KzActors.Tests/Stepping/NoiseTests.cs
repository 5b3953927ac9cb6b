using KzActors.Arithmetic;
using KzActors.Stepping.Noise;
using KzActors.Tests.Arithmetic;

namespace KzActors.Tests.Stepping;

public class NoiseTests
{
    [Fact]
    public void The_stream_is_xoroshiro128_plus_plus()
    {
        var (stream, s0, s1) = (new RandomStream(Lane.FromBits(1), Lane.FromBits(2)), 1UL, 2UL);
        Assert.Equal(393217UL, stream.Bits.Bits);
        for (int n = 0; n < 1000; n++, stream = stream.Next)
        {
            Assert.Equal(ulong.RotateLeft(s0 + s1, 17) + s0, stream.Bits.Bits);
            s1 ^= s0;
            (s0, s1) = (ulong.RotateLeft(s0, 49) ^ s1 ^ (s1 << 21), ulong.RotateLeft(s1, 28));
        }
    }

    [Fact]
    public void Waiting_times_are_right_to_two_parts_in_a_million()
    {
        var random = new Random(1);
        var uniforms = Enumerable.Range(0, 10_000)
            .Select(n => Math.Exp(-36 * Math.Pow(random.NextDouble(), 1 + n % 8)));
        foreach (double u in uniforms.Where(u => u < 1))
        {
            Assert.InRange(RandomStream.MinusLog(u).Value / -Math.Log(u), 1 - 2e-6, 1 + 2e-6);
        }
    }

    /// <summary>
    /// The sampler inverts the distribution function, so it can be compared with it point by point, out to where no
    /// sample could reach.
    /// </summary>
    [Theory]
    [InlineData(1e-12), InlineData(1e-6), InlineData(0.01), InlineData(0.7)]
    [InlineData(3), InlineData(7.999), InlineData(8)]
    [InlineData(11), InlineData(30), InlineData(70), InlineData(90), InlineData(1e3), InlineData(2e5), InlineData(1e9)]
    public void Poisson_counts_sit_at_their_probabilities(double mean)
    {
        // Probabilities in the middle, and on a logarithmic scale into both tails.
        double[] tails = [.. Enumerable.Range(0, 4000).Select(n => Math.Pow(10, -1 - 11.0 * n / 4000))];
        ulong[] bits =
        [
            .. Enumerable.Range(1, 20_000).Select(n => n / 20_001.0).Concat(tails).Concat(tails.Select(p => 1 - p))
                .Select(u => (ulong)(u * (1L << 52)) << 12),
        ];
        double[] counts = [.. bits.Select(BitConverter.UInt64BitsToDouble)];
        var quantile = KernelBuilder.Compile(
            "test", Kernel.NativeWidth, 2, k => k.Store(0, Poisson.Quantile(k, k.Load(1), k.Load(0))));
        LaneTests.Run(quantile, counts, [.. bits.Select(_ => mean)]);

        var (lowest, atMost, above) = Distribution(mean);
        foreach (var (u, count) in bits.Select(b => (double)(b >> 12 | 1) / (1L << 52)).Zip(counts))
        {
            int k = (int)(count - lowest);
            var (p, from, to) = u < 0.5 ? (u, atMost[k], atMost[k + 1]) : (1 - u, above[k + 1], above[k]);

            // The accuracy that docs/methods.md states.
            double allowed = Math.Min(1e-3 * p, 2e-5) + 1e-14;
            Assert.InRange(p, from - allowed, to + allowed);
        }
    }

    /// <summary>From each count's lower edge: the probability of less, and of as much or more.</summary>
    private static (long Lowest, double[] Below, double[] From) Distribution(double mean)
    {
        long lowest = (long)Math.Max(0, mean - 10 * Math.Sqrt(mean));
        var weights = new double[(int)(20 * Math.Sqrt(mean)) + 60];
        weights[0] = 1;
        for (int n = 1; n < weights.Length; n++)
        {
            weights[n] = weights[n - 1] * mean / (lowest + n);
        }

        double total = weights.Sum();
        double[] below = new double[weights.Length + 1], from = new double[weights.Length + 1];
        for (int n = 0, back = weights.Length - 1; back >= 0; n++, back--)
        {
            (below[n + 1], from[back]) = (below[n] + weights[n] / total, from[back + 1] + weights[back] / total);
        }

        return (lowest, below, from);
    }
}
