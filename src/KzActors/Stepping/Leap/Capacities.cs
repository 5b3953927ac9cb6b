using KzActors.Expressions;
using KzActors.Stepping.Rates;

namespace KzActors.Stepping.Leap;

/// <summary>
/// Factors such as K − A, which stop a channel as a site fills up. Exact simulation never passes one. A leap could, and
/// would then find a negative rate in a model that has none, so room is treated like particles that a draw can run out
/// of.
/// </summary>
internal sealed class Capacities
{
    private readonly LinearForm[] _exclusions;
    private readonly Dictionary<Term, Expr> _rates;

    public Capacities(Kinetics kinetics)
    {
        OfChannel =
        [
            .. kinetics.Channels.Select(channel => Forms(channel.Terms[0], atNeighbour: false)
                .Where(form => Use(form, channel) > 0)
                .Where(form => channel.Terms.All(term => Forms(term, atNeighbour: false).Any(form.IsMultipleOf)))
                .ToImmutableArray()),
        ];
        _exclusions =
        [
            .. kinetics.Channels.Where(channel => channel.IsHop)
                .SelectMany(hop => Forms(hop.Terms[0], atNeighbour: true).Where(form => form.Slope(hop.Species) < 0)),
        ];
        _rates = kinetics.Channels.SelectMany(channel => channel.Terms).Distinct().ToDictionary(term => term, Guarded);
    }

    /// <summary>For each channel, the room that it uses up.</summary>
    public ImmutableArray<ImmutableArray<LinearForm>> OfChannel { get; }

    /// <summary>The room that one firing takes.</summary>
    public static double Use(LinearForm form, Channel channel) =>
        -channel.Changes.Sum(change => change.By * form.Slope(change.Species));

    /// <summary>
    /// Neighbours that hop into the last free places in the same stage cannot know of one another, so a site may be
    /// overfilled a little. It then counts as full.
    /// </summary>
    public Expr RateOf(Term term) => _rates[term];

    private static List<Expr> Factors(Term term) => term.Core.Quotient().Factors;

    private static IEnumerable<LinearForm> Forms(Term term, bool atNeighbour) =>
        Factors(term).Select(factor => LinearForm.Of(factor, atNeighbour))
            .OfType<LinearForm>()
            .Where(form => form.Offset > 0);

    private Expr Guarded(Term term) => _exclusions.Length == 0 ? term.Rate : Factors(term)
        .Where(factor => (LinearForm.Of(factor, true) ?? LinearForm.Of(factor, false)) is { } form
            && _exclusions.Any(form.IsMultipleOf))
        .Aggregate(term.Rate, (rate, room) => new Call(Operator.If, new Call(Operator.Less, room, 0), 0, rate));
}
