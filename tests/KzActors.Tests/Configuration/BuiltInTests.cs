using KzActors.Configuration;

namespace KzActors.Tests.Configuration;

public class BuiltInTests
{
    public static TheoryData<string> Sweeps => [.. BuiltIn.SweepNames];

    [Theory]
    [MemberData(nameof(Sweeps))]
    public void A_shipped_sweep_is_written_out_and_read_back_unchanged(string name)
    {
        var written = SweepWriter.Write(SweepReader.ReadText(BuiltIn.Sweep(name)));
        Assert.Equal(written, SweepWriter.Write(SweepReader.ReadText(written)));
    }
}
