using KzActors.Cli;
using KzActors.Storage;

namespace KzActors.Tests.Hosting;

/// <summary>A test's own directory, and kz run on it inside the test's process.</summary>
public abstract class Workspace : IDisposable
{
    /// <summary>Births and deaths on a few sites: over in an instant, and with no theory to compute.</summary>
    protected const string Small = """
        model {
          parameters { k = 5 }
          species { A { initial = 3, hop = 0.5 } }
          reactions {
            birth { change { A = 1 }, rate = k }
            death { change { A = -1 }, rate = A }
          }
        }
        lattice.size = 6
        replicas = 8
        time { start = 0, end = 2, sample = 1 }

        """;

    private readonly DirectoryInfo _root = Directory.CreateTempSubdirectory("kz test ");

    public void Dispose()
    {
        _root.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static async Task<(int Code, string Output, string Error)> Kz(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        int code = await Program.RunAsync(arguments, output, TextWriter.Synchronized(error));
        return (code, output.ToString(), error.ToString());
    }

    /// <returns>What it printed as its result.</returns>
    protected static async Task<string> Succeeds(params string[] arguments)
    {
        var (code, output, error) = await Kz(arguments);
        Assert.True(code == 0, $"exit {code}: {error}");
        return output;
    }

    protected static async Task Refuses(string cause, params string[] arguments)
    {
        var (code, output, error) = await Kz(arguments);
        Assert.Contains(cause, error);
        Assert.DoesNotContain("   at ", error);
        Assert.Equal((2, ""), (code, output));
    }

    protected static void AssertSameTables(string first, string second) =>
        Assert.Empty(ResultComparison.Differences(first, second));

    protected string At(params string[] names) => Path.Combine([_root.FullName, .. names]);

    protected string Save(string text, string name = "sweep.conf")
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(name)));
        File.WriteAllText(At(name), text);
        return At(name);
    }
}
