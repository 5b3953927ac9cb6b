using System.Diagnostics;

namespace KzActors.Benchmarks;

/// <summary>Times whole kz processes, start-up and result files included.</summary>
internal sealed class Kz(string command)
{
    /// <summary>On one core, where the system can pin a process.</summary>
    public (double Seconds, double Megabytes) OnOneCore(string sweep, bool avx512 = true) =>
        Time(
            OperatingSystem.IsLinux() ? ["taskset", "-c", "0", command] : [command], sweep, ["--threads", "1"], avx512);

    public (double Seconds, double Megabytes) Run(string sweep, int threads) =>
        Time([command], sweep, ["--threads", $"{threads}"]);

    public (double Seconds, double Megabytes) Paper() => Time([command], null, []);

    private static (double Seconds, double Megabytes) Time(
        string[] start, string? sweep, string[] flags, bool avx512 = true)
    {
        var folder = Directory.CreateTempSubdirectory("kz-bench-");
        try
        {
            File.WriteAllText(Path.Combine(folder.FullName, "sweep.conf"), sweep);
            string[] action = sweep is null ? ["paper"] : ["run", "sweep.conf"];
            var info = new ProcessStartInfo(start[0], [.. start[1..], .. action, "--out", "out", .. flags])
            {
                WorkingDirectory = folder.FullName,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment = { ["DOTNET_EnableAVX512"] = avx512 ? "1" : "0" },
            };
            var clock = Stopwatch.StartNew();
            using var process = Process.Start(info)!;
            var (errors, peak) = (process.StandardError.ReadToEndAsync(), 0L);
            process.BeginOutputReadLine();
            while (!process.WaitForExit(100))
            {
                peak = Math.Max(peak, PeakOf(process));
            }

            return process.ExitCode == 0
                ? (clock.Elapsed.TotalSeconds, peak / 1e6)
                : throw new InvalidOperationException(errors.Result);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It ended just now.
            return 0;
        }
    }
}
