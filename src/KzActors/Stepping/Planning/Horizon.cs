using KzActors.Arithmetic;
using KzActors.Expressions;
using KzActors.Stepping.Rates;
using static KzActors.Arithmetic.Lane;

namespace KzActors.Stepping.Planning;

/// <summary>
/// How far a site can leap before it meets something that slopes give no warning of: a threshold, a steep sigmoid, or a
/// pulse that travels. The horizon is halved until interval arithmetic finds nothing of the kind before it.
/// </summary>
internal sealed class Horizon
{
    /// <summary>
    /// A sharp rate may change by this fraction of itself before the horizon, which takes this many steps.
    /// </summary>
    private const double MostChange = 0.4, Steps = 3;

    /// <summary>
    /// A threshold is met to within this fraction of the counts that it reads, or this many particles.
    /// </summary>
    private const double Share = 0.004, Particles = 0.5;

    private const double Sigmas = 4;

    private readonly (Channel Channel, Term Term, Switch[] Switches)[] _sharp;
    private readonly Switch[] _triggers;

    public Horizon(Kinetics kinetics)
    {
        _sharp =
        [
            .. from channel in kinetics.Channels
               from term in channel.Terms
               where Sharpness.IsSharp(term.Rate)
               select (channel, term, SwitchesOf(term.Rate)),
        ];
        _triggers = [.. kinetics.Model.Events.SelectMany(each => SwitchesOf(new Interner().Intern(each.Trigger)))];
    }

    public bool IsNeeded => _sharp.Length + _triggers.Length > 0;

    /// <summary>The readings <see cref="Survey.Stiffness"/> and <see cref="Survey.Drift"/>.</summary>
    /// <param name="length">Of the window that the survey is for.</param>
    public Lane[] Readings(KernelBuilder kernel, Surroundings site, Mask active, Lane length, Lane latest)
    {
        var flows = new Flows(site);
        var (horizon, imminent) = (kernel.Declare(Steps * length), kernel.Declare(0));
        Mask tooFar = false;
        kernel.WhileAny(
            () =>
            {
                var outlook = new Outlook(site, flows, horizon.Value, latest);
                (tooFar, var switching) = Judge(outlook);
                imminent.Value = switching.Number;
                return tooFar &= active & outlook.Length > 1e-15 * length;
            },
            () => horizon.Value *= Select(tooFar, 0.5, 1));

        // A switch may change every rate, so the leg ends with the step in which it could happen.
        return [Steps / horizon.Value, Select(imminent.Value > 0, Interval.Unbounded, 1 / horizon.Value)];
    }

    private static Switch[] SwitchesOf(Expr expression) =>
    [
        .. from call in expression.Nodes().OfType<Call>()
           where call.Operator.IsStep() && (call.Reads<Count>() || call.Reads<Coordinate>())
           let species = call.Nodes().OfType<Count>().Select(count => count.Species)
           select new Switch(new Enclosure(call), call.Reads<Time>(), [.. species]),
    ];

    private (Mask TooFar, Mask Switching) Judge(Outlook outlook)
    {
        Mask tooFar = false, switching = false;
        foreach (var trigger in _triggers)
        {
            var flips = outlook.MayFlip(trigger, -1);
            (tooFar, switching) = (tooFar | (flips & outlook.IsCoarseFor(trigger)), switching | flips);
        }

        foreach (var (channel, term, switches) in _sharp)
        {
            foreach (int face in outlook.Site.FacesOf(channel, term))
            {
                // A site also answers for its neighbour's rate, since only it knows how fast its own counts move.
                foreach (var view in face < 0 ? [outlook] : new[] { outlook, outlook.From(face) })
                {
                    var open = face < 0 ? true : outlook.Site.Open[face];
                    var (far, flips) = Judge(view, term, switches, face);
                    (tooFar, switching) = (tooFar | (open & far), switching | (open & flips));
                }
            }
        }

        return (tooFar, switching);
    }

    private static (Mask TooFar, Mask Switching) Judge(Outlook outlook, Term term, Switch[] switches, int face)
    {
        Mask flips = false, coarse = false;
        foreach (var step in switches)
        {
            flips |= outlook.MayFlip(step, face);
            coarse |= outlook.MayFlip(step, face) & outlook.IsCoarseFor(step);
        }

        var along = outlook.Range(term.Enclosure, face, 0);
        var around = outlook.Range(term.Enclosure, face, Sigmas);
        var width = Select(flips, around.High - around.Low, along.High - along.Low);

        // A change that is worth less than one event does not matter.
        return (width * outlook.Length > 1 & (coarse | (!flips & width > MostChange * along.High)), flips);
    }

    /// <summary>A comparison or floor that reads the site.</summary>
    private sealed record Switch(Enclosure Enclosure, bool ReadsTime, int[] Species);

    /// <summary>Where a site may get to within a length of time, if it goes on as it does now.</summary>
    private sealed record Outlook(Surroundings Site, Flows Flows, Lane Length, Lane Latest)
    {
        /// <summary>The site whose rates are looked at.</summary>
        private Surroundings View { get; init; } = Site;

        public Outlook From(int face) =>
            this with { View = Site with { Own = Site.Across[face], Across = [.. Site.Across.Select(_ => Site.Own)] } };

        public Mask MayFlip(Switch step, int face) =>
            Range(step.Enclosure, face, Sigmas) is var (low, high, _, _) ? low < high : false;

        /// <summary>Whether the switch could be located more finely than this.</summary>
        public Mask IsCoarseFor(Switch step) => step.Species.Aggregate((Mask)step.ReadsTime, (any, species) =>
        {
            var allowed = Max(Share * Site.Own[species], Particles);
            return any | Max(Abs(Flows.Drift(species)), Flows.Spread(species, allowed) / allowed) * Length > allowed;
        });

        /// <summary>The site's own movement is allowed for at both ends of a face.</summary>
        public Interval Range(Enclosure enclosure, int face, double sigmas) => enclosure.Over(node =>
        {
            if (node is Time or Call)
            {
                return node is Time ? new Interval(Min(Site.Time, Latest), Min(Site.Time + Length, Latest)) : null;
            }

            var x = View.Value(node, face);
            if (node is not Count count || !Site.Kinetics.Moving.Contains(count.Species))
            {
                return new Interval(x, x);
            }

            var moved = Flows.Drift(count.Species) * Length;
            var noise = sigmas == 0 ? 0 : sigmas * Sqrt(Flows.Spread(count.Species, Interval.Huge) * Length);
            return new Interval(Max(x + Min(moved, 0) - noise, 0), x + Max(moved, 0) + noise, true, true);
        });
    }
}
