using KzActors.Observables;

namespace KzActors.Storage;

/// <summary>Writes the tables and fields.h5 that docs/results.md describes, each whole or not at all.</summary>
internal static class ResultFiles
{
    public const string TheoryName = "theory.csv", FieldsName = "fields.h5";

    public static void Write(string directory, SweepResults results)
    {
        WriteTables(directory, results);
        WriteFields(directory, results);
        if (results.Sweep.Model.Control is not null)
        {
            WriteTheory(directory, results);
        }
    }

    /// <summary>The four that are the same bytes however the sweep was run.</summary>
    public static void WriteTables(string directory, SweepResults results)
    {
        var names = new ColumnNames(results.Sweep);
        string In(string name) => Path.Combine(directory, name);
        PerPoint(In("summary.csv"), ColumnNames.Summary, results, Summary);
        PerPoint(In("replicas.csv"), ColumnNames.Replicas, results, (table, point) => Replicas(table, point, results));
        PerPoint(In("timeseries.csv"), names.TimeSeries, results, (table, point) => TimeSeries(table, point, results));
        string[] held = names.Swept.Length > 1 ? names.Swept : [];
        CsvWriter.Write(In("fits.csv"), [.. ColumnNames.Fits, .. held], table => Fits(table, held.Length, results));
    }

    public static void WriteTheory(string directory, SweepResults results) =>
        PerPoint(Path.Combine(directory, TheoryName), ColumnNames.Theory, results, (table, point) =>
        {
            foreach (var row in results.Predictions(point.Point))
            {
                table.Numbers(point.Swept).Text(row.Theory).Number(row.GHat).Number(row.Rho).Number(row.Gamma)
                    .Number(row.GB).Text(row.Note).EndRow();
            }
        });

    public static void WriteFields(string directory, SweepResults results) =>
        WholeFile.Write(Path.Combine(directory, FieldsName), stream => FieldsFile.Write(stream, results));

    private static void PerPoint(
        string path, string[] columns, SweepResults results, Action<CsvWriter, SummaryRow> rows) =>
        CsvWriter.Write(path, [.. new ColumnNames(results.Sweep).Swept, .. columns], table =>
        {
            foreach (var point in results.Summary)
            {
                rows(table, point);
            }
        });

    private static void Summary(CsvWriter table, SummaryRow row)
    {
        table.Numbers(row.Swept).Number(row.Replicas).Number(row.Frozen);
        foreach (var estimate in (Estimate?[])[row.GHat, row.Rho, row.RhoRaw, row.Walls])
        {
            table.MeanAndSd(estimate).Number(estimate?.Se);
        }

        table.Number(row.Gamma).Number(row.GammaSe).EndRow();
    }

    private static void Replicas(CsvWriter table, SummaryRow point, SweepResults results)
    {
        foreach (var row in results.Replicas(point.Point))
        {
            string? note = point.Frozen is null ? null : row.Outcome switch
            {
                FreezeOutcome.Undefined => "no ordered phase within the run",
                FreezeOutcome.NeverBelow => "phi2 never fell below the threshold",
                FreezeOutcome.NeverBack => "phi2 had not returned to the threshold by the end",
                _ => null,
            };
            table.Numbers(point.Swept).Number(row.Replica)
                .Number(point.Frozen is null ? null : row.Outcome == FreezeOutcome.Frozen ? 1 : 0)
                .Number(row.GHat).Number(row.Rho).Number(row.RhoRaw).Number(row.FreezeOutTime)
                .Number(row.EndTime).Number(row.Walls).Number(row.Phi2).Text(note).EndRow();
        }
    }

    private static void TimeSeries(CsvWriter table, SummaryRow point, SweepResults results)
    {
        foreach (var row in results.TimeSeries(point.Point))
        {
            table.Numbers(point.Swept).Number(row.Time).MeanAndSd(row.Phi2).MeanAndSd(row.Walls);
            foreach (var quantity in row.Quantities)
            {
                table.MeanAndSd(quantity);
            }

            table.EndRow();
        }
    }

    private static void Fits(CsvWriter table, int heldColumns, SweepResults results)
    {
        foreach (var fit in results.Fits)
        {
            table.Text(fit.Observable).Text(fit.Parameter).Number(fit.Exponent).Number(fit.Low).Number(fit.High)
                .Number(fit.Prefactor).Number(fit.Points.Length);
            for (int axis = 0; axis < heldColumns; axis++)
            {
                table.Number(axis == fit.Axis ? null : results.Summary[fit.Points[0]].Swept[axis]);
            }

            table.EndRow();
        }
    }
}
