using KzActors.Observables;

namespace KzActors.Cli.Figures;

/// <summary>The results behind the paper's figures, by the directory of each run within the paper's.</summary>
internal sealed record PaperRuns(OrderedDictionary<string, SweepResults> ByDirectory)
{
    /// <summary>The parameter that is the quench rate, or the growth rate, in all four models.</summary>
    public const string Rate = "mu";

    public const string SingleEvolutionDirectory = "single/evolution", SingleCellsDirectory = "single/cells";

    public SweepResults Opinion => ByDirectory["opinion"];

    public SweepResults Evolution => ByDirectory["evolution"];

    public SweepResults Cells => ByDirectory["cells"];

    public SweepResults Growth => ByDirectory["growth"];

    /// <summary>One replica at each rate of figure 3.</summary>
    public SweepResults SingleEvolution => ByDirectory[SingleEvolutionDirectory];

    /// <summary>One replica at each rate of figure 5.</summary>
    public SweepResults SingleCells => ByDirectory[SingleCellsDirectory];
}
