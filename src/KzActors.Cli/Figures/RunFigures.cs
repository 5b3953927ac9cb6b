using KzActors.Cli.Figures.Drawing;
using KzActors.Models;
using KzActors.Observables;
using KzActors.Theory;
using OxyPlot;
using static KzActors.Cli.Figures.Symbols;

namespace KzActors.Cli.Figures;

/// <summary>Chooses the figures of a run in time and space. A large sweep is shown by a spread of its points.</summary>
internal sealed class RunFigures
{
    private const int MostCurves = 6, MostQuantities = 24, MostMapped = 3;

    private readonly SweepResults _results;
    private readonly Sweep _sweep;
    private readonly List<string> _quantities;

    /// <summary>The points whose time series are drawn, and the two ends, whose single replicas are.</summary>
    private readonly List<Point> _shown, _ends;

    private readonly string _selection;

    public RunFigures(SweepResults results)
    {
        (_results, _sweep) = (results, results.Sweep);
        _quantities = _sweep.Quantities();
        var rows = results.Summary.Where(row => row.Replicas > 0).ToList();
        _shown = rows.Spread(rows.Count > MostCurves ? 5 : MostCurves).ConvertAll(row => _sweep.PointAt(row.Point));
        _ends = _shown.Spread(2);
        _selection = _shown.Count < rows.Count
            ? $" {_shown.Count} of the {Numerals.Count(rows.Count)} points are shown."
            : "";
    }

    private bool HasOrder => _sweep.Model.OrderParameter is not null;

    private string Bands => _sweep.Replicas > 1 ? " Bands are one standard deviation over replicas." : "";

    private string OfTheReplica => _sweep.Histories is [var replica, ..] ? $"replica {replica}" : "one replica";

    public IEnumerable<Figure> TimeSeries()
    {
        var series = _shown.ConvertAll(point => _results.TimeSeries(point.Index));

        // Quenches of very different lengths can be compared only against their control.
        bool quenches = _shown.Count > 1 && _shown.TrueForAll(point => point.Ramp() is not null);
        Plot OverPoints(string label, Func<TimeSeriesRow, Estimate?> quantity) => TimePlots.Of(
            [
                .. _shown.Select((point, index) => Trace.OfMeans(
                    _shown.Count > 1 ? point.Describe() : null, Palette.Ordered(index, _shown.Count), series[index],
                    quantity, quenches ? point.Ramp() : null)),
            ],
            label, againstControl: quenches);

        if (_shown.Count > 0 && HasOrder)
        {
            var plot = OverPoints(Phi2, row => row.Phi2);
            string theory = "";
            foreach (var (index, point) in _shown.Index())
            {
                var course = (_results.Prediction(point.Index, Prediction.Lattice)?.Stages ?? [])
                    .Where(stage => stage.Time <= point.Times.End)
                    .Select(stage => new Datum(quenches ? stage.Control : stage.Time, stage.MeanSquare)).ToList();
                plot.Line(course, _shown.Count > 1
                    ? Palette.Ordered(index, _shown.Count)
                    : Palette.Black, null, LineStyle.Dash, 1.1);
                theory = course.Count > 0 ? " Dashed: the lattice theory, up to its freeze-out." : theory;
            }

            yield return new Figure(
                "order-parameter", "Order parameter",
                $"The mean of {Phi}{Lettering.Sup("2")} over sites.{theory}{Bands}{_selection}", plot);
        }

        if (_shown.Count > 0 && HasOrder && _sweep.Lattice.Sites > 1)
        {
            yield return new Figure(
                "walls-in-time", "Walls", $"Sign changes of {Phi} between sites.{Bands}{_selection}",
                OverPoints("walls", row => row.Walls));
        }

        // One point's species share a plot; several points' need one each.
        int together = _shown.Count == 1 ? 5 : 1, count = Math.Min(_quantities.Count, MostQuantities * together);
        string omitted = count < _quantities.Count ? $" Only the first {count} species are drawn." : "";
        for (int first = 0; first < count && _shown.Count > 0; first += together)
        {
            var names = _quantities.GetRange(first, Math.Min(together, count - first));
            string mean = _sweep.Lattice.Sites > 1 ? "mean per site" : "mean";
            var plot = _shown.Count > 1
                ? OverPoints($"{names[0]}, {mean}", row => row.Quantities[first])
                : TimePlots.Of(
                    [.. names.Select((name, k) =>
                        Trace.OfMeans(name, Palette.Category(k), series[0], row => row.Quantities[first + k]))],
                    mean);
            yield return new Figure(
                $"species-{first / together + 1}", string.Join(", ", names),
                $"The mean over {(_sweep.Lattice.Sites > 1 ? "sites and " : "")}replicas.{Bands}{_selection}{omitted}",
                plot);
        }
    }

    public IEnumerable<Figure> Patterns()
    {
        if (_sweep.Lattice.Sites == 1)
        {
            yield break;
        }

        List<MappedField> fields = HasOrder
            ? [MappedField.OrderParameter]
            : [.. _sweep.Model.Species.Take(MostMapped)
                .Select((_, species) => MappedField.Species(_sweep.Model, species))];
        var kept = Kept();
        for (int index = 0; index < fields.Count && kept.Count > 0; index++)
        {
            yield return Map(kept, fields[index], index == 0 ? "" : $"-{index + 1}");
        }

        var frozen = _shown.FindAll(point => _results.Fields(point.Index).Count > 0).Spread(2);
        if (frozen.Count > 0)
        {
            var first = _results.Fields(frozen[0].Index)[0];
            yield return new Figure(
                "freeze-out-field", "The field at freeze-out",
                $"One replica, at the first sample past its freeze-out.{Part(first.Extents)}",
                Panels(frozen, (point, heading) => Snapshots.Of(
                    first.Extents, _results.Fields(point.Index)[0].Phi, MappedField.OrderParameter.Label, heading)));
        }

        if (_shown.FindAll(point => _results.StructureFactor(point.Index) is not null).Spread(3) is [_, ..] measured)
        {
            yield return new Figure(
                "structure-factor", "Structure factor at freeze-out",
                $"Symbols are the mean over replicas{(_sweep.Lattice.Dimensions > 1 ? " and directions" : "")}. "
                    + $"A solid line is the fitted Gaussian, of full width {Gamma}, and a dashed line is "
                    + "the lattice theory.",
                FieldPlots.StructureFactors(_results, measured));
        }
        else if (HasOrder && _sweep.Model.Control is null && _shown.FindAll(HasHistory) is [_, ..] followed)
        {
            yield return new Figure(
                "structure-factor", "Structure factor",
                $"Of {Phi}, averaged over the second half of the run in the replicas whose histories are kept."
                + _selection,
                FieldPlots.LateStructureFactors(_results, followed));
        }
    }

    public IEnumerable<Figure> Sites()
    {
        var kept = Kept();
        var names = _quantities.GetRange(0, Math.Min(5, _sweep.Model.Species.Length));
        string where = _sweep.Lattice.Sites == 1 ? $"in {OfTheReplica}"
            : HasOrder ? $"at a site inside a domain of {OfTheReplica}"
            : $"at the first site of {OfTheReplica}";
        string some = names.Count < _sweep.Model.Species.Length
            ? $" Only the first {names.Count} species are drawn."
            : "";
        if (kept.Count == 0 || names.Count == 0)
        {
            yield break;
        }

        if (kept.TrueForAll(
            point => point.Ramp() is not null && _results.Prediction(point.Index, Prediction.Lattice)?.GB is not null))
        {
            yield return new Figure(
                "site", "One site through the bifurcation",
                $"Counts {where}, over the fixed points of the mean field. A dotted line marks its freeze-out.{some}",
                Panels(kept, (point, heading) =>
                    TimePlots.SiteOverBranches(_results, point, names, "count", 1, heading)));
        }
        else
        {
            var counts = TimePlots.SiteCounts(_results, kept[0], names, "count", kept[0].Heading(0, 1));
            yield return new Figure(
                "site", "One history", $"Counts{(HasOrder ? " and order parameter" : "")} {where}.{some}",
                HasOrder ? [counts, TimePlots.SiteOrder(_results, kept[0], null)] : [counts]);
        }

        if (PhasePortrait.AroundBifurcation(_results, kept[0]) is { } portraits)
        {
            yield return new Figure("phase-portraits", "Phase portraits", PhasePortrait.Caption, portraits);
        }
    }

    /// <summary>A plot for each point, headed (a), (b)...</summary>
    public static Plot[] Panels(List<Point> points, Func<Point, string?, Plot> plot) =>
        [.. points.Select((point, index) => plot(point, point.Heading(index, points.Count)))];

    private List<Point> Kept() => _ends.FindAll(HasHistory);

    private bool HasHistory(Point point) => _results.Histories(point.Index) is [{ Frames.Count: > 1 }, ..];

    private Figure Map(List<Point> points, MappedField field, string suffix)
    {
        var extents = _results.Histories(points[0].Index)[0].Extents;
        if (Snapshots.Dimensions(_sweep.Lattice.Size) == 1)
        {
            bool frozen = points.Exists(point => _results.Summary[point.Index].Frozen > 0);
            return new Figure(
                "space-time" + suffix, "Space and time",
                $"The {(HasOrder ? "" : "count of ")}{field.Label} in {OfTheReplica}."
                    + (frozen ? " A line marks its freeze-out." : "") + Part(extents),
                Panels(points, (point, heading) =>
                    FieldPlots.SpaceTime(_results, point, field, heading, Onset(point))));
        }

        return new Figure(
            "snapshot" + suffix, "The last sample",
            $"The {(HasOrder ? "" : "count of ")}{field.Label} in {OfTheReplica}.{Part(extents)}",
            Panels(points, (point, heading) =>
            {
                var frame = _results.Histories(point.Index)[0].Frames[^1];
                string time = $"{T} = {Numerals.Short(frame.Time)}";
                string title = heading is null ? time : $"{heading}, {time}";
                return Snapshots.Of(extents, field.Of(frame), field.Label, title);
            }));
    }

    /// <summary>As far before the bifurcation as freeze-out is after it: earlier there is only noise to see.</summary>
    private double Onset(Point point) =>
        _results.Prediction(point.Index, Prediction.Lattice) is { GB: { } gB, GHat: { } gHat }
            ? gB - gHat
            : double.NegativeInfinity;

    /// <summary>Says which part of the lattice a map shows, if not all of it.</summary>
    private string Part(ImmutableArray<int> extents) =>
        (Snapshots.Dimensions(extents) > 2 ? " Three faces of the box are shown." : "")
        + (extents.SequenceEqual(_sweep.Lattice.Size)
            ? ""
            : $" Only a corner of {string.Join(" × ", extents)} sites is kept.");
}
