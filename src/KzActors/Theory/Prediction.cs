using System.Globalization;
using KzActors.Models;
using KzActors.Observables;

namespace KzActors.Theory;

/// <summary>What one theory expects at freeze-out. Where a value is null, <paramref name="Note"/> says why.</summary>
/// <param name="Theory"><see cref="Paper"/> or <see cref="Lattice"/>.</param>
internal sealed record Prediction(string Theory, string? Note = null)
{
    public const string Paper = "paper";
    public const string Lattice = "lattice";

    public const string NeverBelow =
        "the mean of φ² never falls below δφ*²: the quench is too slow or the noise too strong";

    public double? GB { get; init; }

    public double? GHat { get; init; }

    public double? Rho { get; init; }

    public double? Gamma { get; init; }

    /// <summary>S(q) at freeze-out, in the shells of the measured one. Only the lattice theory has it.</summary>
    public StructureFactor? StructureFactor { get; init; }

    /// <summary>The course from the start to freeze-out, if there is one. Only the lattice theory has it.</summary>
    public IReadOnlyList<Stage> Stages { get; init; } = [];

    /// <summary>The paper's prediction, then the lattice's.</summary>
    public static Prediction[] At(Point point) => [PaperTheory.Predict(point), LatticeTheory.Predict(point)];

    /// <summary>The same prediction, with a note if the run ends before the time that it is for.</summary>
    public Prediction ForTime(double time, Point point) =>
        time <= point.Times.End ? this : Noting($"this freeze-out is at t = {Text(time)}, after the run's end");

    public Prediction Noting(string note) => this with { Note = Note is null ? note : $"{Note}; {note}" };

    public static string Text(double number) => number.ToString("G4", CultureInfo.InvariantCulture);
}

/// <summary>The lattice theory at one time.</summary>
/// <param name="MeanSquare">⟨φ²⟩ at a site.</param>
/// <param name="S">The structure factor, in the lattice's <see cref="Shells"/>.</param>
internal sealed record Stage(double Time, double Control, double PhiStar, double MeanSquare, double[] S);
