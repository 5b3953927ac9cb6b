using KzActors.Arithmetic;
using KzActors.Expressions;
using static KzActors.Arithmetic.Lane;

namespace KzActors.Stepping.Rates;

/// <summary>
/// Upper bounds on a site's rates that hold through a window of time and through <c>margin</c> disturbances from each
/// neighbour. A disturbance is a particle that hops in, or a change at the neighbour that a rate reads.
/// </summary>
/// <param name="drives">Gives the n-th number of <see cref="Drives.Ranges"/>.</param>
internal sealed class RateBounds(Surroundings site, Lane margin, Func<int, Lane> drives)
{
    private readonly Kinetics _kinetics = site.Kinetics;

    public static bool IsNeverNegative(Kinetics kinetics, Term term)
    {
        Interval? SignOf(Expr node) => node switch
        {
            _ when kinetics.Drives.NumberOf(node) is { } drive =>
                new Interval(0, 1, kinetics.Drives.IsNeverNegative(drive)),
            Call => null,
            Count count => new Interval(0, 1, kinetics.Model.Species[count.Species].IsCount),
            _ => new Interval(0, 1, node is Coordinate),
        };
        return term.Enclosure.Over(SignOf).IsNonNegative;
    }

    /// <summary>For a hop, to one neighbour.</summary>
    public Lane Of(Channel channel) => channel.Terms.Aggregate((Lane)0, (sum, term) => Fused(sum, Of(channel, term)));

    public Lane Of(Channel channel, Term term) => site.FacesOf(channel, term).Aggregate((Lane)0, (sum, face) =>
    {
        var range = term.Enclosure.Over(node => RangeOf(node, face));
        return Fused(sum, site.IfOpen(face, range.IsNonNegative ? range.High : Max(0, range.High)));
    });

    private Interval? RangeOf(Expr node, int face)
    {
        if (_kinetics.Drives.NumberOf(node) is { } drive)
        {
            return new(drives(2 * drive), drives(2 * drive + 1), _kinetics.Drives.IsNeverNegative(drive));
        }

        if (node is Call)
        {
            return null;
        }

        // Time outside a drive is only ever part of a larger drive, whose own range is used.
        if (node is Time || _kinetics.Locate(node) is not (int field, var atNeighbour))
        {
            return Interval.Of(0);
        }

        var value = (atNeighbour ? site.Across[face] : site.Own)[field];
        if (node is Coordinate || !_kinetics.Model.Species[field].IsCount)
        {
            return new(value, value, node is Coordinate, node is Coordinate);
        }

        int arrival = _kinetics.Hopping.Contains(field) ? 1 : 0;
        int[] changes = atNeighbour ? [0, arrival, .. _kinetics.Channels.Select(channel => channel.ChangeOf(field))]
            : [0, arrival * _kinetics.Lattice.Faces];
        return new(
            changes.Min() == 0 ? value : Max(Fma(margin, changes.Min(), value), 0),
            changes.Max() == 0 ? value : Fma(margin, changes.Max(), value),
            IsNonNegative: true,
            IsWhole: true);
    }
}
