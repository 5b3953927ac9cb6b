using KzActors.Cli.Figures.Drawing;
using static KzActors.Cli.Figures.Drawing.Lettering;

namespace KzActors.Cli.Figures;

/// <summary>The quantities of the physics, as figures and pages print them.</summary>
internal static class Symbols
{
    public static readonly string T = Italic("t"), G = Italic("g"), Q = Italic("q"), Mu = Italic("μ");
    public static readonly string GHat = Italic("ĝ"), GB = G + Sub("b"), GFrozen = G + Sub("c");
    public static readonly string Phi = Italic("φ"), Phi2 = $"⟨{Phi}{Sup("2")}⟩", Psi = Italic("ψ"), Chi = Italic("χ");
    public static readonly string Rho = Italic("ρ"), RhoRaw = Rho + Sub("raw"), Gamma = "Γ";

    /// <summary>The level of the mean of φ² that marks freeze-out.</summary>
    public static readonly string FreezeOutLevel = $"{Italic("δφ")}*{Sup("2")}";

    private const string Greek = "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΞΠΣΦΨΩ";

    private static readonly string[] Spelt = (
        "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega "
        + "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega").Split(' ');

    /// <summary>A name from a model file. A Greek letter that is spelt out becomes the letter.</summary>
    public static string Name(string name) =>
        Array.IndexOf(Spelt, name) is >= 0 and var letter ? Italic(Greek[letter].ToString())
        : name is [var initial, >= '0' and <= '9' and var digit] ? Italic(Plain($"{initial}")) + Sub($"{digit}")
        : name.Length <= 2 ? Italic(Plain(name))
        : Plain(name);

    public static string Equation(string name, double value) => $"{Name(name)} = {Numerals.Short(value)}";

    /// <summary>The symbol for a column of the result tables.</summary>
    public static string Of(string observable) => observable switch
    {
        "g_hat" => GHat,
        "rho" => Rho,
        "rho_raw" => RhoRaw,
        "gamma" => Gamma,
        _ => observable,
    };
}
