using KzActors.Models;
using KzActors.Observables;

namespace KzActors.Theory;

/// <summary>Freeze-out in the linear-noise approximation of any model, found by the rule that measures it.</summary>
internal static class LatticeTheory
{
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

        var modes = new LatticeModes(point.Sweep.Lattice);
        var freezeOut = FreezeOut(new LinearNoise(field, modes), bifurcation, field.Grid[field.Grid.Last], point.Sweep.Delta);
        if (freezeOut.Value is not { } frozen)
        {
            return prediction.Noting(freezeOut.Reason!);
        }

        prediction = prediction.ForTime(frozen.Time, point) with { GHat = bifurcation.Distance(frozen.Time) };
        if (bifurcation.GB is null)
        {
            prediction = prediction.Noting("the control does not pass smoothly through the bifurcation, so there is no g_hat");
        }

        if (point.Sweep.Lattice.Sites == 1)
        {
            return prediction.Noting("a single site has no walls");
        }

        if (frozen.Phi * frozen.Phi > 1e-3 * frozen.MeanSquare)
        {
            return prediction.Noting("the mean field itself leaves φ = 0, so walls are not the zeros of its noise");
        }

        var structure = modes.StructureFactor(frozen.Spectrum);
        prediction = prediction with { Rho = modes.WallDensity(frozen.Spectrum), Gamma = structure.Fit?.Width, StructureFactor = structure };
        return structure.Fit is null ? prediction.Noting("the structure factor has no peak at q = 0 that the lattice resolves") : prediction;
    }

    private static Maybe<NoiseState> FreezeOut(LinearNoise noise, Bifurcation bifurcation, double horizon, double delta)
    {
        var watch = new FreezeOutWatch();
        NoiseState? previous = null, frozen = null;
        double lowest = double.PositiveInfinity;
        foreach (var state in noise.Path(horizon))
        {
            if (state.InvalidRate is { } rate)
            {
                return frozen is not null && watch.Outcome == FreezeOutcome.Frozen
                    ? frozen
                    : $"the rate of {rate} turns negative or undefined near t = {Prediction.Text(state.Time)}, before freeze-out";
            }

            double phiStar = bifurcation.PhiStar(state.Time);
            if (watch.Observe(state.MeanSquare, phiStar, delta))
            {
                frozen = Crossing(previous!, state);
            }

            // Linear noise grows for ever, so once it is far above its lowest it will not come back.
            double ratio = state.MeanSquare / (phiStar * phiStar);
            lowest = ratio < lowest ? ratio : lowest;
            previous = state;
            if (watch.IsBeyondDoubt(delta) || (phiStar > 0 && watch.Outcome == FreezeOutcome.NeverBelow && ratio > 1e3 * lowest))
            {
                break;
            }
        }

        return watch.Outcome switch
        {
            FreezeOutcome.Frozen => frozen!,
            FreezeOutcome.NeverBelow => Prediction.NeverBelow,
            _ => $"the mean of φ² has not grown to δφ*² by t = {Prediction.Text(previous!.Time)}, as far as it was followed",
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
}
