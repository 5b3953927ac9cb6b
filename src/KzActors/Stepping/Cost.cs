using KzActors.Models;

namespace KzActors.Stepping;

internal static class Cost
{
    public static double SecondsPerReplica(Point point) => throw new NotImplementedException();
}
