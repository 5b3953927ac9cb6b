using KzActors.Observables;

namespace KzActors.Storage;

internal static class ResultFiles
{
    public static void Write(string directory, SweepResults results) => throw new NotImplementedException();
}
