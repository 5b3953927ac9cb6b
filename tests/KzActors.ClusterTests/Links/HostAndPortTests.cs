using KzActors.Cluster.Transport;

namespace KzActors.ClusterTests.Links;

public class HostAndPortTests
{
    [Theory]
    [InlineData("node1:7400", "node1:7400")]
    [InlineData("[::1]:7400", "[::1]:7400")]
    [InlineData("7400", "127.0.0.1:7400")]
    [InlineData(":7400", "127.0.0.1:7400")]
    [InlineData("node1", null)]
    [InlineData("node1:65536", null)]
    [InlineData("node1:-1", null)]
    [InlineData("::1:7400", null)]
    [InlineData("a b:7400", null)]
    [InlineData("", null)]
    public void An_address_without_a_host_is_loopback_and_a_malformed_one_is_refused(string text, string? meaning) =>
        Assert.Equal(meaning, HostAndPort.Parse(text)?.ToString());
}
