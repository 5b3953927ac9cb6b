using KzActors.Arithmetic;
using KzActors.Expressions;
using KzActors.Stepping.Rates;
using static KzActors.Arithmetic.Lane;

namespace KzActors.Stepping.Planning;

/// <summary>One site's readings for a <see cref="Survey"/>. docs/methods.md gives the reasons for the limits.</summary>
internal static class Gauges
{
    /// <summary>The most that a leap may be, in units of the fastest relaxation time.</summary>
    private const double RelaxationLimit = 0.4;

    /// <summary>
    /// Waves relax at 1 − cos q times the rate of leaving a site, and a leap's error grows as the cube of that. This is
    /// the cube root of its mean cube.
    /// </summary>
    private const double TypicalWave = 1.36;

    // A leap may bend away from a straight line by these fractions of a population and of its Poisson spread.
    private const double RelativeBend = 1.2e-3;
    private const double NoiseBend = 0.18;

    private const double SmallPopulation = 20;

    // Triggers are looked at once a step, so a step moves what they watch by this fraction at most, or by this many
    // particles.
    private const double WatchedShare = 0.002;
    private const double WatchedParticles = 0.3;

    /// <summary>The readings up to <see cref="Survey.Bounds"/>.</summary>
    /// <param name="other">A second time, from which the rates' own change is taken.</param>
    public static Lane[] ForLeaping(Surroundings site, Lane other)
    {
        var kinetics = site.Kinetics;
        var changes = kinetics.Channels.SelectMany(channel => channel.Changes);
        int[] moving = [.. changes.Select(change => change.Species).Distinct().Order()];
        var flows = Flows(site);
        var later = Flows(site with { Time = other });
        var drift = moving.ToDictionary(s => s, s => Net(kinetics, s, flows) + Arrivals(site, s));
        var bend = moving.ToDictionary(
            s => s, s => Net(kinetics, s, Difference(later, flows)) * (1 / (other - site.Time)));
        var coupling = new Dictionary<(int Of, int On), Lane>();
        Lane turnover = 0, doubling = 0, stiffness = 0;
        foreach (int on in moving.Where(kinetics.Read.Contains))
        {
            var x = site.Own[on];
            var nudge = Max(x * 1e-6, 1);
            Lane[] Nudged(Lane[] fields) => [.. fields.Select((value, field) => field == on ? value + nudge : value)];
            var raised = Flows(site with { Own = Nudged(site.Own) });
            var own = Difference(raised, flows);
            var across = kinetics.Seen.Contains(on)
                ? Difference(Flows(site with { Across = [.. site.Across.Select(Nudged)] }), flows)
                : [];
            foreach (int of in moving)
            {
                Lane Size(Lane[] change) =>
                    Abs(Net(kinetics, of, change))
                    + Scale(Abs(Net(kinetics, of, change, channel => channel.IsHop)), TypicalWave - 1);
                coupling[(of, on)] = Scale(Size(own) + Size(across), 1 / nudge);
                bend[of] += Scale(Net(kinetics, of, own), drift[on] / nudge);
            }

            var loss = -Net(kinetics, on, raised, channel => channel.ChangeOf(on) < 0);
            var gain = Net(kinetics, on, flows, channel => channel.ChangeOf(on) > 0) + Arrivals(site, on);
            turnover = Max(turnover, Select(x < SmallPopulation & x + gain > 0, Finite(loss / (x + nudge)), 0));
            doubling = Max(doubling, Finite(Abs(drift[on]) / (x + SmallPopulation)));
        }

        foreach (int s in moving)
        {
            // Gershgorin's bound, on the Jacobian rescaled so that units do not matter.
            Lane Coupling(int of, int on) => coupling.GetValueOrDefault((of, on));
            Lane Mutual(int r) => Coupling(s, r).Is(0) ? 0 : Sqrt(Scale(Coupling(r, s), Coupling(s, r)));
            var fastest = moving.Aggregate((Lane)0, (sum, r) => sum + (r == s ? Coupling(s, s) : Mutual(r)));
            var x = site.Own[s];
            var curved = Sqrt(Abs(bend[s]) / Fma(NoiseBend, Sqrt(x + 1), RelativeBend * x));
            stiffness = Max(stiffness, Max(Finite(fastest * (1 / RelaxationLimit)), Finite(curved)));
            if (kinetics.Watched.Contains(s))
            {
                var allowed = Max(WatchedShare * x, WatchedParticles);
                var spread = flows.Zip(kinetics.Channels).Aggregate(Arrivals(site, s), (sum, flow) =>
                    sum + Scale((double)flow.Second.ChangeOf(s) * flow.Second.ChangeOf(s), flow.First));
                stiffness = Max(stiffness, Finite(Max(Abs(drift[s]), spread / allowed) / allowed));
            }
        }

        var totalFlow = flows.Aggregate((Lane)0, (a, b) => a + b);
        return [(turnover > 0).Number, (totalFlow > 0).Number, stiffness, turnover, doubling];
    }

    /// <summary>The bound on the site's clock, and on the rate at which it disturbs any one neighbour.</summary>
    public static Lane[] ForExact(Surroundings site, Lane margin, Func<int, Lane> drives)
    {
        var (kinetics, bounds) = (site.Kinetics, new RateBounds(site, margin, drives));
        Lane clock = 0, disturbance = 0;
        foreach (var channel in kinetics.Channels)
        {
            var bound = bounds.Of(channel);
            clock += bound * (channel.HopsAnywhere ? kinetics.HopSlots : 1);

            // A hop that is seen is seen leaving one site and entering another.
            int ways = channel.HopsAnywhere ? kinetics.Lattice.Faces : 1;
            int weight = (channel.IsHop ? 1 : 0) + (!kinetics.IsSeen(channel) ? 0 : channel.IsHop ? 2 * ways : 1);
            disturbance += weight == 0 ? 0 : bound * weight;
        }

        return [Min(clock, Interval.Huge), Min(disturbance, Interval.Huge)];
    }

    /// <summary>Each channel's rate, summed over the neighbours.</summary>
    public static Lane[] Flows(Surroundings site)
    {
        var neighbours = site.Open.Aggregate((Lane)0, (sum, open) => sum + open.Number);
        return
        [
            .. site.Kinetics.Channels.Select(channel => (channel.HopsAnywhere ? neighbours : 1) * channel.Terms
                .SelectMany(
                    term => site.FacesOf(channel, term), (term, face) => site.IfOpen(face, site.Value(term.Rate, face)))
                .Aggregate((a, b) => a + b)),
        ];
    }

    /// <summary>The rate of change of a species that the flows cause at their own site.</summary>
    public static Lane Net(Kinetics kinetics, int species, Lane[] flows, Func<Channel, bool>? which = null) =>
        flows.Zip(kinetics.Channels)
            .Where(flow => flow.Second.ChangeOf(species) != 0 && which?.Invoke(flow.Second) != false)
            .Aggregate((Lane)0, (sum, flow) => sum + flow.First * flow.Second.ChangeOf(species));

    private static Lane Arrivals(Surroundings site, int species) =>
        site.Kinetics.Channels.FirstOrDefault(channel => channel.IsHop && channel.Species == species) is { } hop
            ? site.Across.Index().Aggregate((Lane)0, (sum, from) =>
                sum + site.IfOpen(
                    from.Index, (site with { Own = from.Item, Across = [site.Own] }).Value(hop.Terms[0].Rate, 0)))
            : 0;

    // Known zeros are kept known, so that the Jacobian of a large model stays sparse.
    private static Lane[] Difference(Lane[] a, Lane[] b) => [.. a.Zip(b, (x, y) => x.Equals(y) ? 0 : x - y)];

    private static Lane Scale(Lane x, Lane by) => x.Is(0) ? 0 : x * by;

    /// <summary>
    /// A nudged state may lie outside the model's range. A rate that is really undefined stops the first step.
    /// </summary>
    private static Lane Finite(Lane x) => Select(x < Interval.Unbounded, Max(x, 0), 0);
}
