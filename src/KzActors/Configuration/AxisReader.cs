using System.Globalization;
using KzActors.Configuration.Formulas;
using KzActors.Configuration.Hocon;
using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Configuration;

/// <summary>Reads the <c>sweep</c> block: for each parameter, a list of values or a range.</summary>
internal static class AxisReader
{
    public static ImmutableArray<SweepAxis> Read(List<Setting> entries, Amendments amendments)
    {
        long points = 1;
        var axes = new List<SweepAxis>();
        foreach (var entry in entries)
        {
            var range = entry.IsBlock ? entry.Block("from", "to", "points", "scale") : null;
            int count = (int?)range?.Required("points").Integer(1, Limits.Points) ?? entry.ItemCount;
            if ((points *= count) > Limits.Points)
            {
                throw entry.Error($"this makes {points:N0} points, past the limit of {Limits.Points:N0}.");
            }

            ImmutableArray<double> values = range is null
                ? [.. entry.Items().Select(Formula.Number)]
                : Spread(range, count);
            RefuseRepeats(entry, [.. values]);
            int parameter = amendments.ParameterOf(entry);
            axes.Add(values.IsEmpty ? throw entry.Error($"{entry.Path} has no values.")
                : axes.Exists(axis => axis.Parameter == parameter) ? throw entry.Error($"'{entry.Key}' is swept twice.")
                : new SweepAxis(parameter, values));
        }

        return [.. axes];
    }

    private static void RefuseRepeats(Setting entry, double[] values)
    {
        Array.Sort(values);
        for (int i = 1; i < values.Length; i++)
        {
            if (values[i] == values[i - 1])
            {
                throw entry.Error(
                    $"{entry.Path} has the value {values[i]} twice, which would repeat the same replicas.");
            }
        }
    }

    private static ImmutableArray<double> Spread(Block range, int count)
    {
        double from = Formula.Number(range.Required("from")), to = Formula.Number(range.Required("to"));
        bool log = range["scale"]?.Choice("linear", "log") == "log";
        if (log && !(from > 0 && to > 0))
        {
            throw range.Required(from > 0 ? "to" : "from").Error($"a log scale needs from and to above 0.");
        }

        if (count == 1 && from != to)
        {
            throw range.Required("points").Error($"a range from {from} to {to} needs at least 2 points.");
        }

        double Between(int step) => log
            ? from * Operator.Power.Apply([to / from, (double)step / (count - 1)])
            : (from * (count - 1 - step) + to * step) / (count - 1);

        // Rounding off the last digits makes 0.005 in a range the same point, with the same replicas, as 0.005 in a
        // list.
        double Tidy(double value) =>
            !double.IsFinite(value) ? throw range.Required("to").Error($"the range is too wide to compute.")
            : !log && Math.Abs(value) < 1e-14 * Math.Abs(to - from) ? 0
            : double.Parse(value.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

        double At(int step) => step == 0 ? from : step == count - 1 ? to : Tidy(Between(step));

        return [.. Enumerable.Range(0, count).Select(At)];
    }
}
