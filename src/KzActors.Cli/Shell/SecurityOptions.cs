using System.CommandLine;
using KzActors.Cluster.Transport;

namespace KzActors.Cli.Shell;

/// <summary>The options that a coordinator and a worker have in common.</summary>
internal sealed class SecurityOptions
{
    private const int LargestKeyFile = 1 << 16;

    private readonly Option<string> _key = new("--key")
    {
        Description = "The cluster's key, from 'kz keygen'. Every node needs the same file.",
        HelpName = "FILE",
    };

    private readonly Option<bool> _insecure = new("--insecure")
    {
        Description = "Go beyond loopback without a key. Anyone on the network can then join, read and alter the run.",
    };

    public static Option<HostAndPort> Address(string name, string description, bool required = false) => new(name)
    {
        Description = description,
        HelpName = "HOST:PORT",
        Required = required,
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            var address = HostAndPort.Parse(text);
            if (address is null)
            {
                result.AddError($"{name} takes HOST:PORT, as in node1:7400 or [::1]:7400, not '{text}'.");
            }

            return address;
        },
    };

    public void AddTo(Command command)
    {
        command.Options.Add(_key);
        command.Options.Add(_insecure);
    }

    public bool AreGiven(Call call) => call.Value(_key) is not null || call.Value(_insecure);

    public Security Read(Call call) => (call.Value(_key), call.Value(_insecure)) switch
    {
        (null, bool agreed) => new Security(null, agreed),
        (_, true) => throw new CommandException("Give either --key or --insecure, not both."),
        (var path, _) => new Security(ClusterKey.Parse(ReadFile(path))
            ?? throw new CommandException($"{path} is not a cluster key. Make one with 'kz keygen FILE'.")),
    };

    private static string ReadFile(string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            var text = new char[LargestKeyFile];
            return new string(text, 0, reader.ReadBlock(text));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new CommandException($"Cannot read the key '{path}': {failure.Message}");
        }
    }
}
