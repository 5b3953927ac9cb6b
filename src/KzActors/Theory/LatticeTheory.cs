using KzActors.Models;
using KzActors.Observables;

namespace KzActors.Theory;

/// <summary>Freeze-out in the linear-noise approximation of any model, found by the rule that measures it.</summary>
internal static class LatticeTheory
{
    private const int MostStages = 64;
    private const int MostStepsPastEnd = 1500;

    /// <summary>How many values of S(q, t) a whole sweep keeps.</summary>
    private const int MostValues = 1 << 22;

    public static Prediction Predict(Point point)
    {
        var found = Bifurcation.Of(point);
        if (found.Value is not { } bifurcation)
        {
            return new Prediction(Prediction.Lattice, found.Reason);
        }

        var prediction = new Prediction(Prediction.Lattice) { GB = bifurcation.GB };
        var field = MeanField.Of(point).Value!;
        if (!field.StartsUniform)
        {
            return prediction.Noting("the initial state is not uniform, so its Fourier modes do not separate");
        }

        var modes = LatticeModes.Of(point.Sweep.Lattice);
        var course = new Course(Math.Min(MostStages, MostValues / point.Sweep.PointCount / modes.Shells.Q.Length));
        var freezeOut = FreezeOut(field, new LinearNoise(field, modes), bifurcation, course);
        prediction = prediction with
        {
            Stages = Array.ConvertAll(course.Until(freezeOut.Value), state => new Stage(
                state.Time, field.Control(state.Time), bifurcation.PhiStar(state.Time), state.MeanSquare,
                modes.InShells(state.Spectrum))),
        };
        if (freezeOut.Value is not { } frozen)
        {
            return prediction.Noting(freezeOut.Reason!);
        }

        prediction = prediction.ForTime(frozen.Time, point) with { GHat = bifurcation.Distance(frozen.Time) };
        if (bifurcation.GB is null)
        {
            prediction = prediction.Noting("the control does not pass smoothly through g_b, so there is no g_hat");
        }

        return point.Sweep.Lattice.Sites == 1 ? prediction.Noting("a single site has no walls")
            : frozen.Phi * frozen.Phi > 1e-3 * frozen.MeanSquare
                ? prediction.Noting("the mean field itself leaves φ = 0, so walls are not the zeros of its noise")
                : WithWalls(prediction, modes, frozen.Spectrum);
    }

    private static Prediction WithWalls(Prediction prediction, LatticeModes modes, double[] spectrum)
    {
        var (shells, s) = (modes.Shells, modes.InShells(spectrum));
        var fit = GaussianFit.Of(shells, s);
        prediction = prediction with
        {
            Rho = modes.WallDensity(spectrum),
            Gamma = fit?.Width,
            StructureFactor = new StructureFactor(shells.Q, [.. s], shells.Modes, fit),
        };
        return fit is null ? prediction.Noting("S(q) has no peak at q = 0 that the lattice resolves") : prediction;
    }

    private static Maybe<NoiseState> FreezeOut(
        MeanField field, LinearNoise noise, Bifurcation bifurcation, Course course)
    {
        var watch = new FreezeOutWatch();
        NoiseState? previous = null, frozen = null;
        double lowest = double.PositiveInfinity, delta = field.Point.Sweep.Delta;
        int stepsPastEnd = 0;
        foreach (var state in noise.Path(field.Grid[field.Grid.Last]))
        {
            if (state.InvalidRate is { } rate)
            {
                return watch.Outcome == FreezeOutcome.Frozen
                    ? frozen!
                    : $"the rate of {rate} turns negative or undefined near t = {Prediction.Text(state.Time)}, "
                        + "before freeze-out";
            }

            course.Add(state);
            double phiStar = bifurcation.PhiStar(state.Time);
            if (watch.Observe(state.MeanSquare, phiStar, delta))
            {
                frozen = Crossing(previous!, state);
            }

            // Linear noise grows for ever, so once it is far above its lowest it will not come back.
            double ratio = state.MeanSquare / (phiStar * phiStar);
            (lowest, previous) = (ratio < lowest ? ratio : lowest, state);
            bool hopeless = phiStar > 0 && watch.Outcome == FreezeOutcome.NeverBelow && ratio > 1e3 * lowest;
            bool strayed = state.Time > field.Point.Times.End
                && (++stepsPastEnd == MostStepsPastEnd || (phiStar == 0 && state.Time > bifurcation.Time));
            if (hopeless || strayed || watch.IsBeyondDoubt(delta))
            {
                break;
            }
        }

        return watch.Outcome switch
        {
            FreezeOutcome.Frozen => frozen!,
            FreezeOutcome.NeverBelow => Prediction.NeverBelow,
            _ => $"the mean of φ² has not grown to δφ*² by t = {Prediction.Text(previous!.Time)}, "
                + "as far as it was followed",
        };

        NoiseState Crossing(NoiseState before, NoiseState after)
        {
            double low = before.Time;
            for (int halving = 0; halving < 16; halving++)
            {
                var middle = noise.Advance(before, (low + after.Time) / 2);
                double phiStar = bifurcation.PhiStar(middle.Time);
                (low, after) = middle.MeanSquare < delta * phiStar * phiStar ? (middle.Time, after) : (low, middle);
            }

            return after;
        }
    }

    /// <summary>Keeps states that are at least a gap apart, which widens whenever they are too many.</summary>
    private sealed class Course(int most)
    {
        private readonly List<NoiseState> _kept = [];
        private double _gap;

        public void Add(NoiseState state)
        {
            if (most < 4 || (_kept.Count > 0 && state.Time - _kept[^1].Time < _gap))
            {
                return;
            }

            _kept.Add(state);
            if (_kept.Count == most)
            {
                _gap = 1.5 * (state.Time - _kept[0].Time) / most;
                NoiseState[] crowded = [.. _kept];
                _kept.Clear();
                Array.ForEach(crowded, Add);
            }
        }

        public NoiseState[] Until(NoiseState? last) =>
            last is null ? [.. _kept] : [.. _kept.Where(state => state.Time < last.Time), last];
    }
}
