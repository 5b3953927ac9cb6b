using KzActors.Configuration;
using KzActors.Configuration.Formulas;
using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Tests.Configuration;

/// <summary>A scratch directory for users' files, and ways to look at what was read from them.</summary>
internal sealed class Input : IDisposable
{
    public string Directory { get; } = System.IO.Directory.CreateTempSubdirectory("kz input ").FullName;

    /// <summary>Reads a sweep, and checks on the way that it survives being written out.</summary>
    public static Sweep Read(string text, params string[] overrides) =>
        Rewritten(SweepReader.ReadText(text, overrides: overrides));

    public static Sweep Rewritten(Sweep sweep)
    {
        var written = SweepWriter.Write(sweep);
        var again = SweepReader.ReadText(written);
        Assert.Equal(written, SweepWriter.Write(again));
        return again;
    }

    public static void Refused(Action read, string place, string cause)
    {
        var message = Assert.Throws<InputException>(read).Message;
        Assert.True(
            message.Contains(place) && message.Contains(cause), $"Expected {place} and \"{cause}\" in: {message}");
    }

    public static void Refused(string text, int line, string cause) =>
        Refused(() => SweepReader.ReadText(text), $"sweep.conf:{line}:", cause);

    /// <summary>The value of a bound model's expression.</summary>
    public static double Value(Expr bound, double time = 0, params double[] counts) =>
        new Tape(bound).Evaluate([], time, counts: counts);

    public static double Parameter(Sweep sweep, string name, int point = 0) =>
        Value(sweep.PointAt(point).Model.Parameters.Single(parameter => parameter.Name == name).Value);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        var path = Path.Combine(Directory, name);
        System.IO.Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, bytes);
        return path;
    }

    public Sweep ReadFile(string name, string text) => Rewritten(SweepReader.ReadFile(Write(name, text)));

    public void Dispose() => System.IO.Directory.Delete(Directory, recursive: true);
}
