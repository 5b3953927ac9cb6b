using KzActors.Expressions;
using KzActors.Stepping.Rates;

namespace KzActors.Stepping.Planning;

/// <summary>Finds the rates that can change abruptly in ways that neither slopes nor the drives show.</summary>
internal static class Sharpness
{
    private const int MostHalvings = 20, MostProbes = 1 << 11;

    /// <summary>Candidates in a slice that are too few to matter.</summary>
    private const double Few = 0.01;

    private static readonly double[] Fillings = [0, Survey.SmallPopulation];

    [Flags]
    private enum Reads
    {
        Nothing = 0,
        Time = 1,
        Site = 2,
        Both = Time | Site,
    }

    /// <summary>
    /// Low powers, logarithms and ratios of counts are not sharp: they have no scale of their own. Nor are functions of
    /// time alone, which the slices resolve.
    /// </summary>
    public static bool IsSharp(Expr rate)
    {
        bool sharp = false;
        rate.Fold(leaf => leaf switch { Time => Reads.Time, Constant => Reads.Nothing, _ => Reads.Site }, (call, x) =>
        {
            var all = x.Aggregate((a, b) => a | b);
            sharp |= all.HasFlag(Reads.Site) && call.Operator switch
            {
                Operator.Add or Operator.Subtract or Operator.Negate or Operator.If => false,
                Operator.Multiply => (x[0] & x[1]).HasFlag(Reads.Time),
                Operator.Divide => x[1] == Reads.Both || (x[1] == Reads.Site && Subtracts(call.Arguments[1])),
                Operator.Power when call.Arguments[1] is Constant { Value: 2 or 3 } => all == Reads.Both,
                Operator.Power when call.Arguments[1] is not Constant { Value: >= -3 and <= 3 } => true,
                Operator.Power or Operator.Sqrt or Operator.Log => all == Reads.Both || Subtracts(call.Arguments[0]),
                _ => true,
            };
            return all;
        });
        return sharp;
    }

    /// <summary>
    /// The bound on a pulse that travels can be enormously too high over a long slice. This is the length over which
    /// it is within a factor of two, at the initial state of three sites. It must serve all the time, because the pulse
    /// is always somewhere.
    /// </summary>
    public static double LongestSlice(Kinetics kinetics)
    {
        var (times, sites) = (kinetics.Point.Times, kinetics.Lattice.Sites);
        var lengths =
            from term in kinetics.Channels.SelectMany(channel => channel.Terms).Distinct()
            where term.Rate.Reads<Time>() && IsSharp(term.Rate)
            from site in new[] { 0, sites / 2, sites - 1 }.Distinct()
            from fewest in Fillings
            select Resolve(term, Probe(kinetics, site, fewest), times.Start, times.End);
        return lengths.DefaultIfEmpty(double.PositiveInfinity).Min();
    }

    /// <param name="fewest">A species that starts at zero would hide the rates that it multiplies.</param>
    private static Surroundings Probe(Kinetics kinetics, int site, double fewest)
    {
        var probe = Surroundings.AtStart(kinetics, site);
        foreach (int species in kinetics.Moving)
        {
            probe.Own[species] = Math.Max(probe.Own[species].Value, fewest);
        }

        return probe;
    }

    private static bool Subtracts(Expr expression) =>
        expression.Nodes().Any(node => node is Call { Operator: Operator.Subtract });

    private static double Resolve(Term term, Surroundings site, double start, double end)
    {
        double length = end - start;
        bool IsLoose(double from)
        {
            double At(double part) => (site with { Time = from + part * length }).Value(term.Rate, 0).Value;
            var bound = term.Enclosure.Over(node => node switch
            {
                Time => new Interval(from, from + length),
                Call => null,
                _ => Interval.Of(site.Value(node, 0).Value),
            });
            return (bound.High.Value - 2 * Math.Max(At(0.5), Math.Max(Math.Max(At(0), At(1)), 0))) * length > Few;
        }

        List<double> loose = [start];
        for (int level = 0; level < MostHalvings && loose.Count < MostProbes; level++, length /= 2)
        {
            loose = [.. loose.Where(IsLoose).SelectMany(from => new[] { from, from + length / 2 })];
            if (loose.Count == 0)
            {
                return level == 0 ? double.PositiveInfinity : length * (1 + 1e-9);
            }
        }

        // A true pole is loose at every length, and is reported when it is reached.
        return loose.Count < MostProbes ? double.PositiveInfinity : length;
    }
}
