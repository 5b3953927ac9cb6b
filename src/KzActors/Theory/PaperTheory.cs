using KzActors.Models;
using KzActors.Observables;
using MathNet.Numerics.RootFinding;

namespace KzActors.Theory;

/// <summary>Solves the paper's implicit equation ⟨φ²⟩ = δφ*² for the models that it treats.</summary>
internal static class PaperTheory
{
    public static Prediction Predict(Point point)
    {
        var prediction = new Prediction(Prediction.Paper);
        if (PaperModel.Recognise(point) is not { } model)
        {
            return prediction.Noting("the paper has formulas only for its opinion, evolution and cells models");
        }

        if (point.Sweep.Lattice.Size.Count(extent => extent > 1) != 1)
        {
            return prediction.Noting("the paper's formulas are for a lattice of one dimension");
        }

        double onset = model.GB / model.Mu;
        if (!(model.Mu > 0 && double.IsFinite(onset) && point.Times.Start <= onset))
        {
            return prediction.Noting("the paper's formulas are for a control that rises through the bifurcation");
        }

        prediction = prediction with { GB = model.GB };
        double Excess(double delay) => model.LogRatio(onset + delay) - Math.Log(point.Sweep.Delta);
        double Slope(double delay) => Excess(delay * 1.001) - Excess(delay);

        // The ratio comes down from infinity at g_b, where it has a spurious root, and rises again through the true
        // one.
        double late = 0.01 / Math.Sqrt(model.Mu), early = late / 1000;
        for (int doubling = 0; doubling < 60 && !(Excess(late) > 0 && Slope(late) > 0); doubling++)
        {
            late *= 2;
        }

        if (!Brent.TryFindRoot(Slope, early, late, 1e-6, 100, out double lowest) || !double.IsFinite(Excess(lowest)))
        {
            return prediction.Noting("the paper's formulas have no finite value at these parameters");
        }

        if (Excess(lowest) >= 0 || !Brent.TryFindRoot(Excess, lowest, late, 1e-10, 100, out double delay))
        {
            return prediction.Noting($"its equation has no root, since {Prediction.NeverBelow}");
        }

        double? rho = model.Density(onset + delay).IfFinite();
        prediction = prediction with { GHat = model.Mu * delay, Rho = rho, Gamma = rho * Gaussian.WidthPerDensity };
        return prediction.ForTime(onset + delay, point);
    }
}
