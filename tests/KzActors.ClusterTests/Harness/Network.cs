using System.ComponentModel;
using System.Diagnostics;

namespace KzActors.ClusterTests.Harness;

/// <summary>Hosts in network namespaces of their own, on a bridge in another. No route leads out of them.</summary>
internal sealed class Network : IDisposable
{
    private readonly string _name = $"kz-{Guid.NewGuid():N}"[..11];
    private readonly List<string> _namespaces = [];

    private string Switch => $"{_name}-switch";

    /// <summary>From the range that is kept for documentation and tests.</summary>
    public static string AddressOf(int host) => $"192.0.2.{host + 1}";

    /// <summary>Skips the test where namespaces cannot be made.</summary>
    public void Build(int hosts)
    {
        Skip.IfNot(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "Network namespaces need root on Linux.");
        Skip.If(Try("ip -V") is not null || Try("nft --version") is not null, "This needs iproute2 and nftables.");
        string? refusal = Try($"ip netns add {Switch}");
        Skip.If(refusal is not null, $"Network namespaces cannot be made here: {refusal}");
        _namespaces.Add(Switch);
        Do($"ip -n {Switch} link add lan up type bridge");
        for (int host = 0; host < hosts; host++)
        {
            string space = $"{_name}-{host}";
            Do($"ip netns add {space}");
            _namespaces.Add(space);
            Do($"ip -n {Switch} link add port{host} type veth peer name eth0 netns {space}");
            Do($"ip -n {Switch} link set port{host} master lan up");
            Do($"ip -n {space} address add {AddressOf(host)}/24 dev eth0");
            Do($"ip -n {space} link set eth0 up");
            Do($"ip -n {space} link set lo up");
        }
    }

    public string[] On(int host) => ["ip", "netns", "exec", $"{_name}-{host}"];

    /// <summary>Packets between the two vanish, in both directions, and neither host is told.</summary>
    public void Cut(int first, int second)
    {
        foreach (var (host, other) in new[] { (first, second), (second, first) })
        {
            Filter(host, "add table ip cuts");
            Filter(host, "add chain ip cuts input { type filter hook input priority 0 ; }");
            Filter(host, $"add rule ip cuts input ip saddr {AddressOf(other)} drop");
        }
    }

    public void Heal(int first, int second)
    {
        Filter(first, "delete table ip cuts");
        Filter(second, "delete table ip cuts");
    }

    public void Dispose() => _namespaces.ForEach(space => Do($"ip netns delete {space}"));

    private static void Do(string command) => Assert.Null(Try(command));

    /// <returns>What went wrong, or null.</returns>
    private static string? Try(string command)
    {
        string[] words = command.Split(' ');
        try
        {
            using var process = Process.Start(new ProcessStartInfo(words[0], words[1..])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
            string complaint = process.StandardError.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0 ? null : $"{command}: {complaint}";
        }
        catch (Win32Exception missing)
        {
            return missing.Message;
        }
    }

    private void Filter(int host, string rule) => Do($"{string.Join(' ', On(host))} nft {rule}");
}
