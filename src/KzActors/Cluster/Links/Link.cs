using System.Buffers.Binary;

namespace KzActors.Cluster.Links;

/// <summary>
/// One end of a stream of messages between two nodes: each arrives once and in order, over segments that may be lost,
/// repeated or overtaken. Messages lie end to end, each behind its length, and the stream is cut into segments without
/// regard to them. So whatever is waiting shares a segment, and a message of any size fits. Segments are sent again
/// only when the other end misses one, never because it is slow: that would choke a network that is already full.
/// </summary>
/// <param name="transmit">Sends a segment towards the other end.</param>
internal sealed class Link(LinkSettings settings, Action<Segment> transmit)
{
    private const int Prefix = sizeof(int);

    /// <summary>
    /// What a segment counts for beyond its data, so that the window also bounds the number of small ones.
    /// </summary>
    private const int Overhead = 256;

    private readonly Queue<byte[]> outbox = new();
    private readonly Queue<ReadOnlyMemory<byte>> unacknowledged = new();
    private readonly Dictionary<long, ReadOnlyMemory<byte>> early = [];

    // Sending. Of the message at the head of the outbox, `cut` bytes have gone into segments.
    private long waitingBytes;
    private int cut;
    private long nextNumber;
    private int bytesInFlight;
    private int ticksWithoutProgress;
    private int ticksSinceTransmit;
    private int resendAfter = settings.ResendAfter;
    private bool missed;

    // Receiving. Segments below `announced` are known to have been sent. Of the message in hand, `filled` bytes have come.
    private long expected;
    private long announced;
    private int bytesToAcknowledge;
    private byte[]? assembling;
    private int filled;

    /// <summary>Ticks since anything came from the other end.</summary>
    public int Silence { get; private set; }

    private long Oldest => nextNumber - unacknowledged.Count;

    /// <summary>Queues a message, which must not be empty, for the next <see cref="Flush"/>.</summary>
    public void Send(byte[] message)
    {
        outbox.Enqueue(message);
        waitingBytes += Prefix + message.Length;
    }

    /// <summary>Transmits as much as the window allows.</summary>
    public void Flush()
    {
        while (outbox.Count > 0 && bytesInFlight < settings.WindowBytes)
        {
            var data = Cut();
            unacknowledged.Enqueue(data);
            bytesInFlight += Overhead + data.Length;
            Transmit(nextNumber++, data);
        }
    }

    /// <summary>Adds the messages that this segment completes to <paramref name="arrived"/>.</summary>
    /// <exception cref="InvalidDataException">No link would have sent this.</exception>
    public void Receive(Segment segment, List<byte[]> arrived)
    {
        Silence = 0;
        if (segment.Acknowledged > nextNumber || segment.Number > expected + (settings.WindowBytes / Overhead) + 1)
        {
            throw new InvalidDataException("a frame is outside the link's window");
        }

        while (Oldest < segment.Acknowledged)
        {
            bytesInFlight -= Overhead + unacknowledged.Dequeue().Length;
            (ticksWithoutProgress, resendAfter, missed) = (0, settings.ResendAfter, false);
        }

        missed |= segment.Missing && segment.Acknowledged == Oldest;
        announced = Math.Max(announced, segment.Number);
        if (!segment.Data.IsEmpty)
        {
            bytesToAcknowledge += Overhead + segment.Data.Length;
            if (segment.Number >= expected)
            {
                early[segment.Number] = segment.Data;
            }

            for (; early.Remove(expected, out var data); expected++)
            {
                Assemble(data.Span, arrived);
            }
        }

        // Until then acknowledgements ride on data or wait for the tick: a frame for each would double the cost.
        if (bytesToAcknowledge >= settings.WindowBytes / 4)
        {
            Transmit(nextNumber, default);
        }
    }

    public void Tick()
    {
        Silence++;
        bool overdue = unacknowledged.Count > 0 && ++ticksWithoutProgress >= resendAfter;
        if (overdue && missed)
        {
            (ticksWithoutProgress, resendAfter, missed) =
                (0, Math.Min(2 * resendAfter, settings.ResendAfterAtMost), false);
            long number = Oldest;
            foreach (var data in unacknowledged)
            {
                Transmit(number++, data);
            }
        }

        if (overdue || announced > expected || bytesToAcknowledge > 0 || ++ticksSinceTransmit >= settings.KeepAlive)
        {
            Transmit(nextNumber, default);
        }
    }

    private void Transmit(long number, ReadOnlyMemory<byte> data)
    {
        (bytesToAcknowledge, ticksSinceTransmit) = (0, 0);
        transmit(new Segment(number, expected, data, Missing: announced > expected));
    }

    private ReadOnlyMemory<byte> Cut()
    {
        var data = GC.AllocateUninitializedArray<byte>((int)Math.Min(waitingBytes, settings.FrameBytes));
        int used = 0;

        // A length is never cut, and has at least one byte of its message with it.
        while (outbox.TryPeek(out var message) && data.Length - used > (cut == 0 ? Prefix : 0))
        {
            if (cut == 0)
            {
                BinaryPrimitives.WriteInt32LittleEndian(data.AsSpan(used), message.Length);
                used += Prefix;
            }

            int count = Math.Min(message.Length - cut, data.Length - used);
            message.AsSpan(cut, count).CopyTo(data.AsSpan(used));
            (used, cut) = (used + count, cut + count);
            if (cut == message.Length)
            {
                outbox.Dequeue();
                cut = 0;
            }
        }

        waitingBytes -= used;
        return data.AsMemory(0, used);
    }

    private void Assemble(ReadOnlySpan<byte> data, List<byte[]> arrived)
    {
        while (!data.IsEmpty)
        {
            if (assembling is null)
            {
                if (!BinaryPrimitives.TryReadInt32LittleEndian(data, out int length)
                    || length <= 0 || length > Array.MaxLength)
                {
                    throw new InvalidDataException("a message has an impossible length");
                }

                assembling = GC.AllocateUninitializedArray<byte>(length);
                data = data[Prefix..];
            }

            int count = Math.Min(assembling.Length - filled, data.Length);
            data[..count].CopyTo(assembling.AsSpan(filled));
            data = data[count..];
            filled += count;
            if (filled == assembling.Length)
            {
                arrived.Add(assembling);
                (assembling, filled) = (null, 0);
            }
        }
    }
}
