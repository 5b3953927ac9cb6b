using KzActors.Arithmetic;
using KzActors.Stepping.Rates;

namespace KzActors.Stepping.Planning;

/// <summary>
/// A site's channels as mean flows, for planning. Known zeros are kept known, so that the Jacobian of a large model
/// stays sparse.
/// </summary>
internal sealed class Flows
{
    private readonly Surroundings _site;
    private readonly Lane[] _rates;

    public Flows(Surroundings site)
    {
        var neighbours = site.Open.Aggregate((Lane)0, (sum, open) => sum + open.Number);
        Lane RateOf(Channel channel) => (channel.HopsAnywhere ? neighbours : 1) * channel.Terms
            .SelectMany(term => site.FacesOf(channel, term), (term, face) => (term, face))
            .Aggregate((Lane)0, (sum, each) => sum + site.IfOpen(each.face, site.Value(each.term.Rate, each.face)));
        (_site, _rates) = (site, [.. site.Kinetics.Channels.Select(RateOf)]);
    }

    private Flows(Surroundings site, Lane[] rates) => (_site, _rates) = (site, rates);

    public Lane Total => Sum(_ => 1);

    public static Flows operator -(Flows a, Flows b) =>
        new(a._site, [.. a._rates.Zip(b._rates, (x, y) => x.Equals(y) ? 0 : x - y)]);

    public static Lane Scale(Lane x, Lane by) => x.Is(0) || by.Is(0) ? 0 : x * by;

    public Lane Sum(Func<Channel, Lane> weight) => _rates.Zip(_site.Kinetics.Channels)
        .Aggregate((Lane)0, (sum, flow) => sum + Scale(flow.First, weight(flow.Second)));

    /// <summary>The rate of change of a species by the site's own channels.</summary>
    public Lane Net(int species) => Sum(channel => channel.ChangeOf(species));

    public Lane Gain(int species) => Sum(channel => Math.Max(channel.ChangeOf(species), 0));

    public Lane Loss(int species) => Sum(channel => Math.Max(-channel.ChangeOf(species), 0));

    /// <summary>With what hops in.</summary>
    public Lane Drift(int species) => Net(species) + Arrivals(species);

    /// <summary>
    /// The rate at which a count's variance grows, with each jump counted as at most <paramref name="most"/>.
    /// </summary>
    public Lane Spread(int species, Lane most) => Arrivals(species) + Sum(channel =>
    {
        Lane jump = Math.Abs(channel.ChangeOf(species));
        jump = jump.Value > 1 ? Lane.Min(jump, most) : jump;
        return jump * jump;
    });

    public Lane Arrivals(int species)
    {
        var hop = _site.Kinetics.Channels.FirstOrDefault(channel => channel.IsHop && channel.Species == species);
        Lane sum = 0;
        for (int face = 0; hop is not null && face < _site.Across.Length; face++)
        {
            var neighbour = _site with { Own = _site.Across[face], Across = [_site.Own] };
            sum += _site.IfOpen(face, neighbour.Value(hop.Terms[0].Rate, 0));
        }

        return sum;
    }
}
