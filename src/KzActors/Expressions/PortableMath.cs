using KzActors.Arithmetic;

namespace KzActors.Expressions;

/// <summary>Elementary functions that give the same bits on every machine, and the same as the kernels.</summary>
internal static class PortableMath
{
    public static double Exp(double x) => LaneMath.Exp(x).Value;

    public static double Log(double x) => LaneMath.Log(x).Value;

    public static double Pow(double x, double y) => LaneMath.Pow(x, y).Value;

    public static double Sin(double x) => LaneMath.Sin(x).Value;

    public static double Cos(double x) => LaneMath.Cos(x).Value;

    public static double Atan(double x) => LaneMath.Atan(x).Value;
}
