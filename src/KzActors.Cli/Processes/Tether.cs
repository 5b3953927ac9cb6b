using System.CommandLine;
using System.Text;
using KzActors.Cli.Shell;
using KzActors.Cluster.Transport;

namespace KzActors.Cli.Processes;

/// <summary>
/// What ties a kz process to the kz process that started it: its standard input. The system closes that pipe however
/// the parent dies, and the child then exits. The first line holds what must not show in a list of processes, and later
/// lines are faults to suffer. The child answers with single words on its standard output.
/// </summary>
/// <param name="Sharing">How many workers share this machine.</param>
internal sealed record Tether(ClusterKey? Key, int Sharing)
{
    public const string Flag = "--tethered";

    // What a child says.
    public const string Joined = "joined";
    public const string Lost = "lost";
    public const string Advanced = "advanced";
    public const string Crashed = "crashed";

    public string FirstLine => $"{Sharing} {Convert.ToBase64String(Encoding.ASCII.GetBytes(Key?.Text ?? ""))}";

    public static Option<bool> Option() => new(Flag) { Hidden = true };

    /// <param name="heard">Gets each line after the first.</param>
    public static Tether Hold(Action<string>? heard = null)
    {
        var input = new StreamReader(Console.OpenStandardInput());
        if (input.ReadLine()?.Split(' ') is not [var count, var key] || !int.TryParse(count, out int sharing))
        {
            throw new CommandException($"{Flag} is only for the processes that kz starts itself.");
        }

        new Thread(() =>
        {
            Posix.DieWithParent();
            while (input.ReadLine() is { } line)
            {
                heard?.Invoke(line);
            }

            Environment.Exit(ExitCode.Failed);
        })
        { IsBackground = true, Name = "kz tether" }.Start();
        return new Tether(
            key == "" ? null : ClusterKey.Parse(Encoding.ASCII.GetString(Convert.FromBase64String(key))), sharing);
    }
}
