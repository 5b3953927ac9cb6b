using KzActors.Configuration.Formulas;
using KzActors.Configuration.Text;
using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Configuration;

/// <summary>
/// Refuses values that are impossible at any point of a sweep. Rates are left to the run, which stops only the point
/// where one goes wrong.
/// </summary>
internal sealed class PointChecks(Sweep sweep, ModelDraft draft, ImmutableArray<int> parameterOrder, Formula? leapStep)
{
    private const int NetRateTrials = 256;

    private static readonly double[] TrialCounts = [0, 1, 2, 3, 10, 1e3, 1e6, 1e12];

    private readonly Model _model = sweep.Model;
    private readonly Dictionary<Expr, Tape> _tapes = [];
    private readonly Dictionary<int, int> _strides = [];
    private readonly double[] _values = new double[sweep.Model.Parameters.Length];

    /// <summary>For each species, the inputs with which its initial value has been checked over the whole lattice.</summary>
    private readonly HashSet<string> _mapped = [];

    public void Run()
    {
        int points = 1;
        foreach (var axis in sweep.Axes.Reverse())
        {
            _strides[axis.Parameter] = points;
            points *= axis.Values.Length;
        }

        for (int point = 0; point < points; point++)
        {
            SetParameters(point);
            double start = CheckTimes();
            foreach (var species in _model.Species)
            {
                CheckInitial(species, start);
            }

            if (point == 0 || point == points - 1)
            {
                CheckOneWay(start);
            }
        }
    }

    private void SetParameters(int point)
    {
        foreach (var axis in sweep.Axes)
        {
            _values[axis.Parameter] = axis.Values[point / _strides[axis.Parameter] % axis.Values.Length];
        }

        foreach (int index in parameterOrder.Where(index => !_strides.ContainsKey(index)))
        {
            var (name, value) = _model.Parameters[index];
            _values[index] = Finite(value, draft.Parameters[name], $"the parameter '{name}'");
        }
    }

    private double CheckTimes()
    {
        var (time, written) = (sweep.Time, draft.Time);
        var last = written.IsLimit ? "time.limit" : "time.end";
        double start = Finite(time.Start, written.Start, "time.start"), end = Finite(time.End, written.End, last);
        double sample = Finite(time.Sample, written.Sample ?? written.End, "time.sample");
        if (end < start || (end == start && sample == 0))
        {
            throw Refusal(Own(written.End, written.Start), $"{last} is {end}, which is not after time.start, {start}", time.End, time.Start);
        }

        var sampling = Own(written.Sample, written.End, written.Start);
        if (sample <= 0)
        {
            throw Refusal(sampling, $"time.sample is {sample}, but it must be above 0", time.Sample);
        }

        if ((end - start) / sample > Limits.Samples)
        {
            throw Refusal(
                sampling,
                $"from {start} to {end} every {sample} is {(end - start) / sample:G3} samples, past the limit of {Limits.Samples:N0}",
                time.Sample, time.End, time.Start);
        }

        if (sample < 1e-12 * Math.Max(Math.Abs(start), Math.Abs(end)))
        {
            throw Refusal(sampling, $"time.sample, {sample}, is lost in the rounding of times near {end}", time.Sample);
        }

        if (sweep.LeapStep is { } step && Finite(step, leapStep, "leap.step") is var size
            && (size <= 0 || (end - start) / size > Limits.LeapSteps))
        {
            throw Refusal(leapStep, $"leap.step is {size}, but it must be above 0 and give at most {Limits.LeapSteps:G3} steps", step);
        }

        return start;
    }

    private void CheckInitial(Species species, double start)
    {
        var tape = TapeOf(species.Initial);
        var written = draft.Species[species.Name];
        int[] axes = [.. tape.Leaves<Coordinate>().Select(coordinate => coordinate.Axis)];
        if (axes.Length > 0 && !_mapped.Add(string.Join(' ', tape.Leaves<ParameterValue>().Select(p => _values[p.Index])
                .Concat(tape.Leaves<Time>().Select(_ => start)).Select(FormulaWriter.Number).Prepend(species.Name))))
        {
            return;
        }

        var position = new int[sweep.Lattice.Dimensions];
        do
        {
            double value = tape.Evaluate(_values, start, position);
            var fault = !double.IsFinite(value) ? "which is not a finite number"
                : !species.IsCount ? null
                : value < -1e-6 ? "but a count cannot be negative"
                : value > Limits.Count ? "past the limit of 2^50 particles a site"
                : written.MayBeMoles && Math.Abs(value - Math.Round(value)) > 0.01 * value
                    ? "but amounts are numbers of particles here, not moles"
                : null;
            if (fault is not null)
            {
                var site = axes.Length == 0 ? "" : $" at site ({string.Join(", ", position)})";
                throw Refusal(written.Initial, $"'{species.Name}' starts at {value}{site}, {fault}", species.Initial);
            }
        }
        while (Advance(position, axes));
    }

    /// <summary>Steps through the sites that differ along the given axes.</summary>
    private bool Advance(int[] position, int[] axes)
    {
        foreach (int axis in axes)
        {
            if (++position[axis] < sweep.Lattice.Size[axis])
            {
                return true;
            }

            position[axis] = 0;
        }

        return false;
    }

    /// <summary>
    /// SBML Level 2 calls every reaction reversible unless it says otherwise, so the flag alone proves nothing; a state in
    /// which the rate is negative does. If the search misses one, the run still stops on reaching it.
    /// </summary>
    private void CheckOneWay(double start)
    {
        var suspects = draft.Reactions.Where(reaction => reaction.MayBeNet).ToDictionary(reaction => reaction.Name);
        var counts = _model.Species.Select(species => TapeOf(species.Initial).Evaluate(_values, start)).ToArray();
        var random = new Random(1);
        foreach (var reaction in _model.Reactions.Where(reaction => suspects.ContainsKey(reaction.Name)))
        {
            var tape = TapeOf(reaction.Rate);
            int[] read = [.. tape.Leaves<Count>().Select(count => count.Species).Where(index => _model.Species[index].IsCount)];
            for (int trial = 0; trial < NetRateTrials; trial++)
            {
                Array.ForEach(read, index => counts[index] = TrialCounts[random.Next(TrialCounts.Length)]);
                if (tape.Evaluate(_values, start, counts: counts) < 0)
                {
                    throw suspects[reaction.Name].Rate.Origin.Error(
                        $"'{reaction.Name}' is reversible and its rate law is a net rate, which can be negative. Split it into a forward and a backward reaction, or mark it reversible=\"false\".");
                }
            }
        }
    }

    private double Finite(Expr value, Formula? written, string role) =>
        TapeOf(value).Evaluate(_values) is var number && double.IsFinite(number) ? number
            : throw Refusal(written, $"{role} is {number}, which is not a finite number", value);

    private Tape TapeOf(Expr expression) =>
        _tapes.TryGetValue(expression, out var tape) ? tape : _tapes[expression] = new Tape(expression);

    /// <summary>Of several settings that share a fault, the first that the sweep gave rather than the model.</summary>
    private Formula? Own(params Formula?[] settings) =>
        settings.OfType<Formula>().OrderBy(setting => setting.Origin.Source == draft.Origin.Source).FirstOrDefault();

    /// <summary>The faulty line is often the model's and the cause the sweep's, so this shows both.</summary>
    private InputException Refusal(Formula? written, FormattableString fault, params Expr[] involved)
    {
        var at = written?.Origin ?? draft.Origin;
        var read = involved.SelectMany(e => TapeOf(e).Leaves<ParameterValue>()).Select(p => p.Index).ToHashSet();
        foreach (int index in parameterOrder.Reverse().Where(read.Contains))
        {
            read.UnionWith(TapeOf(_model.Parameters[index].Value).Leaves<ParameterValue>().Select(p => p.Index));
        }

        var notes = read.Select(index => (Index: index, draft.Parameters.GetAt(index).Value.Origin))
            .OrderBy(parameter => !_strides.ContainsKey(parameter.Index))
            .ThenBy(parameter => parameter.Origin.Source == draft.Origin.Source)
            .Take(2)
            .Select(parameter => parameter.Origin.Describe($"where {_model.Parameters[parameter.Index].Name} = {_values[parameter.Index]}."));
        return new InputException(string.Join('\n', notes.Prepend(at.Describe($"{FormattableString.Invariant(fault)}."))));
    }
}
