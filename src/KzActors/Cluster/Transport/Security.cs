using System.Net;

namespace KzActors.Cluster.Transport;

/// <summary>What protects a node's connections.</summary>
/// <param name="Insecure">The user has agreed to go beyond loopback without a key.</param>
internal sealed record Security(ClusterKey? Key, bool Insecure = false)
{
    /// <param name="action">What is about to happen, as in "Listening on node1:7400".</param>
    public void Permit(IPAddress address, string action)
    {
        if (Key is null && !Insecure && !IPAddress.IsLoopback(address))
        {
            throw new ClusterException(
                $"{action} opens a port to other machines. Make a key with 'kz keygen FILE' and give every node "
                + "--key FILE, or pass --insecure if you trust everyone on this network.",
                badInput: true);
        }
    }
}
