using System.Globalization;
using System.Text;
using KzActors.Observables;

namespace KzActors.Storage;

/// <summary>
/// Writes one table: UTF-8, a header row, round-trip numbers, and an empty cell where there is no value.
/// </summary>
internal sealed class CsvWriter
{
    private readonly TextWriter _writer;
    private bool _rowHasCells;

    private CsvWriter(TextWriter writer) => _writer = writer;

    /// <summary>The file appears whole or not at all.</summary>
    public static void Write(string path, IEnumerable<string> header, Action<CsvWriter> rows) =>
        WholeFile.Write(path, stream =>
        {
            using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 14, leaveOpen: true);
            var table = new CsvWriter(writer);
            foreach (string name in header)
            {
                table.Text(name);
            }

            table.EndRow();
            rows(table);
        });

    /// <summary>Text that a spreadsheet would run as a formula gets an apostrophe in front.</summary>
    public CsvWriter Text(string? text)
    {
        text ??= "";
        bool isFormula = text.AsSpan().TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..];
        text = isFormula ? "'" + text : text;
        return Cell(text.Any(c => c is ',' or '"' or ';' or < ' ') ? $"\"{text.Replace("\"", "\"\"")}\"" : text);
    }

    public CsvWriter Number(double? value)
    {
        Span<char> digits = stackalloc char[32];
        int length = 0;
        if (value is { } number && double.IsFinite(number))
        {
            // Adding zero turns -0 into 0.
            (number + 0.0).TryFormat(digits, out length, "R", CultureInfo.InvariantCulture);
        }

        return Cell(digits[..length]);
    }

    public CsvWriter Numbers(ImmutableArray<double> values)
    {
        foreach (double value in values)
        {
            Number(value);
        }

        return this;
    }

    public CsvWriter MeanAndSd(Estimate? estimate) => Number(estimate?.Mean).Number(estimate?.Sd);

    public void EndRow()
    {
        _writer.Write('\n');
        _rowHasCells = false;
    }

    private CsvWriter Cell(ReadOnlySpan<char> text)
    {
        _writer.Write(_rowHasCells ? "," : "");
        _writer.Write(text);
        _rowHasCells = true;
        return this;
    }
}
