namespace KzActors.Cli.Figures.Drawing;

/// <summary>A drawn figure, one column of a journal wide.</summary>
internal sealed class Figure
{
    public const double Width = 440;

    private readonly List<Mark> _marks;
    private readonly double _height;

    /// <param name="name">The file name without its extension. Never a user's text.</param>
    /// <param name="plots">From top to bottom.</param>
    public Figure(string name, string title, string caption, params Plot[] plots)
    {
        (Name, Title, Caption) = (name, title, caption);
        IsEmpty = Array.TrueForAll(plots, plot => plot.IsEmpty);
        var canvas = new Canvas();
        _height = PlotStack.Draw(canvas, plots);
        _marks = canvas.Marks;
        Svg = new SvgFile(name).Write(_marks, title, Width, _height);
    }

    public string Name { get; }

    public string Title { get; }

    public string Caption { get; }

    public bool IsEmpty { get; }

    public string Svg { get; }

    /// <summary>Writes NAME.svg and NAME.pdf. False if there is no PDF, because its fonts lack a letter.</summary>
    public bool Save(string directory)
    {
        string path = Path.Combine(Directory.CreateDirectory(directory).FullName, Name);
        File.WriteAllText(path + ".svg", Svg);
        if (new PdfFile().Write(_marks, Width, _height) is not { } pdf)
        {
            File.Delete(path + ".pdf");
            return false;
        }

        File.WriteAllBytes(path + ".pdf", pdf);
        return true;
    }
}
