namespace KzActors.Tests.Stepping;

/// <summary>
/// Solves a small master equation by Runge-Kutta. Its rates are written in C#, so it shares nothing with the engine.
/// </summary>
internal sealed class MasterEquation
{
    private readonly List<(int[] Change, Func<int[], double, double> Rate)> _jumps = [];

    /// <param name="change">Pairs of a position in the state and the change there.</param>
    public MasterEquation With(Func<int[], double, double> rate, params int[] change)
    {
        _jumps.Add((change, rate));
        return this;
    }

    public static string Key(IEnumerable<double> state) => string.Join(',', state);

    /// <param name="most">States with more particles than this in all are left out.</param>
    /// <param name="settle">Changes a state at once when it is entered.</param>
    public Dictionary<string, double> Solve(
        int[] initial, double start, double end, int most, Action<int[]>? settle = null)
    {
        const int Steps = 500;
        List<int[]> states = [initial];
        Dictionary<string, int> numbers = new() { [string.Join(',', initial)] = 0 };
        List<(int From, int To, Func<int[], double, double> Rate)> links = [];
        for (int from = 0; from < states.Count; from++)
        {
            foreach (var (change, rate) in _jumps)
            {
                int[] next = [.. states[from]];
                Array.ForEach(change.Chunk(2).ToArray(), pair => next[pair[0]] += pair[1]);
                if (next.Min() >= 0 && next.Sum() <= most)
                {
                    settle?.Invoke(next);
                    if (numbers.TryAdd(string.Join(',', next), states.Count))
                    {
                        states.Add(next);
                    }

                    links.Add((from, numbers[string.Join(',', next)], rate));
                }
            }
        }

        double[] Slope(double[] p, double[] k, double along, double t)
        {
            var slope = new double[p.Length];
            foreach (var (from, to, rate) in links)
            {
                double flow = Math.Max(rate(states[from], t), 0) * (p[from] + along * k[from]);
                if (from != to)
                {
                    slope[from] -= flow;
                    slope[to] += flow;
                }
            }

            return slope;
        }

        var p = new double[states.Count];
        p[0] = 1;
        double h = (end - start) / Steps;
        for (int step = 0; step < Steps; step++)
        {
            double t = start + step * h;
            var k1 = Slope(p, p, 0, t);
            var k2 = Slope(p, k1, h / 2, t + h / 2);
            var k3 = Slope(p, k2, h / 2, t + h / 2);
            var k4 = Slope(p, k3, h, t + h);
            p = [.. p.Select((value, n) => value + h / 6 * (k1[n] + 2 * k2[n] + 2 * k3[n] + k4[n]))];
        }

        return numbers.ToDictionary(state => state.Key, state => p[state.Value]);
    }
}
