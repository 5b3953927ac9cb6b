namespace KzActors.Cluster.Transport;

/// <summary>
/// A cluster cannot be opened or joined, and trying again would not help. The message is ready to print.
/// </summary>
/// <param name="badInput">True if the command line alone is at fault.</param>
internal sealed class ClusterException(string message, bool badInput = false) : Exception(message)
{
    public bool BadInput => badInput;
}
