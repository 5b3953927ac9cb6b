namespace KzActors.Tests.Theory;

/// <summary>
/// A model that is not in the paper: two camps recruit the undecided and, ever more strongly, make each other's members
/// undecided. It has three species, a conserved total, unequal hop rates and recruitment between neighbours.
/// </summary>
internal static class Undecided
{
    public const string Sweep = """
        model {
          parameters { N = 1e6, mu = 0.02, s = 0.5, d = 1 }
          let.g = "mu * t"
          species {
            A { initial = "0.3 * N", hop = 0.1 }
            B { initial = "0.3 * N", hop = 0.1 }
            U { initial = "0.4 * N", hop = 0.3 }
          }
          reactions {
            join-A { change { A = 1, U = -1 }, rate = "U * (s + 2 * A / N)" }
            join-B { change { B = 1, U = -1 }, rate = "U * (s + 2 * B / N)" }
            lure-A { change { A = 1, U = -1 }, rate = "U * neighbour.A / (4 * N)" }
            lure-B { change { B = 1, U = -1 }, rate = "U * neighbour.B / (4 * N)" }
            leave-A { change { A = -1, U = 1 }, rate = "A * (d + 4 * g * B / N)" }
            leave-B { change { B = -1, U = 1 }, rate = "B * (d + 4 * g * A / N)" }
          }
          order-parameter = "(A - B) / N"
          control = g
          time { start = 0, end = 200, sample = 0.5 }
        }
        """;

    // On a ring, in fractions of N: a' = u(s + 2.5a) − a(d + 4gb). So (a − b)' = (2.5u − d)(a − b), and an ordered
    // state has u = d/2.5 = 0.4, a + b = 0.6 and 4g·ab = us = 0.2.
    public const double GB = 0.05 / (0.3 * 0.3);

    public static double PhiStar(double g) => Math.Sqrt(0.36 - 0.2 / g);
}
