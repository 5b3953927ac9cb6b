using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Theory;

/// <summary>
/// One of the three quenched models of Ashcroft and Galla, with the paper's formulas for it. A model is recognised by
/// what it does, never by its name: it must have the paper's parameters, and its rates, hops, order parameter and
/// control must agree with the paper's at a spread of states and times.
/// </summary>
internal abstract class PaperModel(Point point, double mu)
{
    /// <summary>The quench rate: g = μt.</summary>
    public double Mu => mu;

    public abstract double GB { get; }

    protected Point Point => point;

    protected double D => Parameter("D");

    /// <summary>The count that concentrations are measured in.</summary>
    protected abstract double Size { get; }

    /// <summary>The rate at which a particle hops to each neighbour.</summary>
    protected virtual double Hop => D;

    /// <summary>Whether a site starts with <see cref="Size"/> particles in all, as the formulas assume.</summary>
    protected virtual bool StartsFull => true;

    public static PaperModel? Recognise(Point point)
    {
        if (point.Model is not { Species.Length: 2, Control: not null, OrderParameter: not null }
            || MeanField.Of(point).Value is not { StartsUniform: true } field)
        {
            return null;
        }

        double mu = field.Control(1);
        PaperModel[] candidates =
            [new PaperOpinion(point, mu), new PaperEvolution(point, mu), new PaperCells(point, mu)];
        return Array.Find(candidates, candidate => candidate.Describes(field));
    }

    /// <summary>The logarithm of ⟨φ²⟩ / φ*² at a time past the bifurcation.</summary>
    public abstract double LogRatio(double time);

    /// <summary>The density of zeros.</summary>
    public abstract double Density(double time);

    /// <summary>NaN if the model has none of that name, so that nothing agrees with it.</summary>
    protected double Parameter(string name) =>
        (point.Model.Parameters.FirstOrDefault(each => each.Name == name)?.Value as Constant)?.Value ?? double.NaN;

    /// <summary>At a site that holds (n, m), whose neighbour holds (n2, m2).</summary>
    protected abstract Transition[] Rates(double n, double m, double n2, double m2, double g);

    /// <summary>The second count of a state to compare at.</summary>
    protected virtual double Other(double n) => 0.83 * Size - 0.7 * n;

    private static bool Agree(double a, double b) => Math.Abs(a - b) <= 1e-9 * (Math.Abs(a) + Math.Abs(b));

    private bool Describes(MeanField field)
    {
        double[] start = field.Initial;
        if (!(Size > 0)
            || Math.Abs(start[0] - start[1]) > 1
            || (StartsFull && Math.Abs(start[0] + start[1] - Size) > 1))
        {
            return false;
        }

        const int Probes = 16;
        var tape = new GradientTape(2, MeanField.RatesAndPhi(point.Model));
        int reactions = point.Model.Reactions.Length;
        for (int probe = 0; probe <= Probes; probe++)
        {
            double time = point.Times.Start + (point.Times.End - point.Times.Start) * probe / Probes;
            double n = Size * (0.07 + 0.051 * (7 * probe % 17)), n2 = Size * (0.11 + 0.047 * (5 * probe % 17));
            double m = Other(n), m2 = Other(n2);
            tape.Evaluate([n, m], [n2, m2], time);
            bool agrees = Agree(field.Control(time), mu * time)
                && Agree(tape[reactions], Hop * n) && Agree(tape[reactions + 1], Hop * m)
                && Agree(tape[reactions + 2], (n - m) / Size)
                && ReactionsAre(Rates(n, m, n2, m2, mu * time), tape);
            if (!agrees)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether the model's reactions, however they are split up, add up to these transitions.</summary>
    private bool ReactionsAre(Transition[] expected, GradientTape rates)
    {
        double[] own = new double[expected.Length], perNeighbour = new double[expected.Length];
        for (int r = 0; r < point.Model.Reactions.Length; r++)
        {
            var reaction = point.Model.Reactions[r];
            int[] by = [0, 0];
            foreach (var change in reaction.Changes)
            {
                by[change.Species] += change.By;
            }

            int kind = Array.FindIndex(expected, transition => transition.Dn == by[0] && transition.Dm == by[1]);
            if (kind < 0)
            {
                return false;
            }

            (reaction.ReadsNeighbour ? perNeighbour : own)[kind] += rates[r];
        }

        return Enumerable.Range(0, expected.Length)
            .All(kind => Agree(own[kind], expected[kind].Own)
                && Agree(perNeighbour[kind], expected[kind].PerNeighbour));
    }

    /// <summary>The rate at which the counts (n, m) change by (Dn, Dm).</summary>
    protected sealed record Transition(int Dn, int Dm, double Own, double PerNeighbour = 0);
}
