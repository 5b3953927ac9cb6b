using System.Globalization;
using KzActors.Models;

namespace KzActors.Actors;

/// <summary>How messages speak of points, batches, sizes and times.</summary>
internal static class Names
{
    /// <summary>As in "mu = 0.01, D = 0.1".</summary>
    public static string Of(Sweep sweep, int point)
    {
        var values = new string[sweep.Axes.Length];
        for (int index = values.Length - 1; index >= 0; point /= sweep.Axes[index--].Values.Length)
        {
            var axis = sweep.Axes[index];
            values[index] = string.Create(
                CultureInfo.InvariantCulture,
                $"{sweep.Model.Parameters[axis.Parameter].Name} = {axis.Values[point % axis.Values.Length]:g6}");
        }

        return values is [] ? sweep.Model.Name : string.Join(", ", values);
    }

    public static string Of(Sweep sweep, Batch batch) =>
        (batch.Replicas == 1
            ? $"replica {batch.FirstReplica}"
            : $"replicas {batch.FirstReplica} to {batch.FirstReplica + batch.Replicas - 1}")
        + $" of {Of(sweep, batch.Point)}";

    public static string OfBytes(double bytes)
    {
        string[] units = ["bytes", "kB", "MB", "GB", "TB", "PB"];
        int unit = 0;
        for (; bytes >= 999.5 && unit < units.Length - 1; unit++)
        {
            bytes /= 1000;
        }

        return $"{bytes.ToString(bytes < 10 ? "0.#" : "0", CultureInfo.InvariantCulture)} {units[unit]}";
    }

    public static string OfSeconds(double seconds)
    {
        long whole = (long)Math.Round(Math.Min(seconds, 1e18));
        return whole switch
        {
            < 10 => seconds.ToString("0.# s", CultureInfo.InvariantCulture),
            < 60 => $"{whole} s",
            < 3600 => $"{whole / 60} min {whole % 60} s",
            < 86400 => $"{whole / 3600} h {whole / 60 % 60} min",
            _ => $"{whole / 86400} d {whole / 3600 % 24} h",
        };
    }
}
