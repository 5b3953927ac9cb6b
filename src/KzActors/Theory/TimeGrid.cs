using KzActors.Models;

namespace KzActors.Theory;

/// <summary>
/// The times at which the mean field is searched: evenly over the run, then ever more coarsely to some hundreds of run
/// lengths either side, since the bifurcation may precede the start and a predicted freeze-out may follow the end.
/// </summary>
internal sealed class TimeGrid(SampleTimes times)
{
    private const int Beyond = 600;

    private readonly double _span = Math.Max(times.End - times.Start, times.Interval);

    /// <summary>The run is from step 0 to this step.</summary>
    public int Steps { get; } = Math.Clamp(times.Count, 256, 1024);

    public int First { get; } = -Beyond;

    public int Last => Steps + Beyond;

    public double Spacing => _span / Steps;

    public double this[int step]
    {
        get
        {
            double outside = step - Math.Clamp(step, 0, Steps);
            return times.Start + Spacing * (step + outside * outside * outside / 1000);
        }
    }

    /// <summary>The first step that is not before this time, or the last of all.</summary>
    public int Ceiling(double time)
    {
        var (low, high) = (First, Last);
        while (low < high)
        {
            int middle = low + high >> 1;
            (low, high) = this[middle] >= time ? (low, middle) : (middle + 1, high);
        }

        return low;
    }

    /// <summary>Closes in on the instant, between this step and the next, from which a condition holds.</summary>
    public (double Before, double After) Bisect(int step, Func<double, bool> holds)
    {
        var (before, after) = (this[step], this[step + 1]);
        for (int halving = 0; halving < 44; halving++)
        {
            double middle = (before + after) / 2;
            (before, after) = holds(middle) ? (before, middle) : (middle, after);
        }

        return (before, after);
    }
}
