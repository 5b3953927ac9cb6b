using System.Diagnostics;

namespace KzActors.ClusterTests.Harness;

/// <summary>Tests wait for events, never for a time. The deadline only turns a hang into a failure.</summary>
internal static class Eventually
{
    public static readonly TimeSpan Deadline = TimeSpan.FromMinutes(5);

    public static async Task HoldsAsync(Func<bool> condition, Func<string> what)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); await Task.Delay(20))
        {
            if (waited.Elapsed > Deadline)
            {
                Assert.Fail($"Gave up waiting until {what()}");
            }
        }
    }
}
