using OxyPlot;

namespace KzActors.Cli.Figures.Drawing;

/// <summary>Colours that stay apart under colour blindness: Okabe and Ito's for series, viridis for fields.</summary>
internal static class Palette
{
    public static readonly OxyColor Black = OxyColor.FromRgb(0, 0, 0);
    public static readonly OxyColor Blue = OxyColor.FromRgb(0, 114, 178);
    public static readonly OxyColor Vermilion = OxyColor.FromRgb(213, 94, 0);
    public static readonly OxyColor Green = OxyColor.FromRgb(0, 158, 115);
    public static readonly OxyColor Grey = OxyColor.FromRgb(110, 110, 110);

    private static readonly OxyColor[] Categories =
    [
        Blue, Vermilion, Green, OxyColor.FromRgb(204, 121, 167), OxyColor.FromRgb(230, 159, 0),
        OxyColor.FromRgb(86, 180, 233), Black,
    ];

    private static readonly MarkerType[] Shapes =
        [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond];

    private static readonly IList<OxyColor> Viridis = OxyPalettes.Viridis(256).Colors;

    public static OxyColor Category(int index) => Categories[index % Categories.Length];

    public static MarkerType Shape(int index) => Shapes[index % Shapes.Length];

    /// <summary>From dark at 0 to light at 1, also in greyscale.</summary>
    public static OxyColor Shade(double level) => Viridis[(int)Math.Round(level * (Viridis.Count - 1))];

    /// <summary>One of a family of curves that have an order. The lightest shades would be lost on white.</summary>
    public static OxyColor Ordered(int index, int count) => count == 1 ? Blue : Shade(0.8 * index / (count - 1));
}
