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

    private readonly Queue<byte[]> _outbox = new();
    private readonly Queue<ReadOnlyMemory<byte>> _unacknowledged = new();
    private readonly Dictionary<long, ReadOnlyMemory<byte>> _early = [];

    // Sending. Of the message at the head of the outbox, `cut` bytes have gone into segments.
    private long _waitingBytes;
    private int _cut;
    private long _nextNumber;
    private int _bytesInFlight;
    private int _ticksWithoutProgress;
    private int _ticksSinceTransmit;
    private int _resendAfter = settings.ResendAfter;
    private bool _missed;

    // Receiving. Segments below `announced` are known to have been sent. Of the message in hand, `filled` bytes have
    // come.
    private long _expected;
    private long _announced;
    private int _bytesToAcknowledge;
    private byte[]? _assembling;
    private int _filled;

    /// <summary>Ticks since anything came from the other end.</summary>
    public int Silence { get; private set; }

    private long Oldest => _nextNumber - _unacknowledged.Count;

    /// <summary>Queues a message, which must not be empty, for the next <see cref="Flush"/>.</summary>
    public void Send(byte[] message)
    {
        _outbox.Enqueue(message);
        _waitingBytes += Prefix + message.Length;
    }

    /// <summary>Transmits as much as the window allows.</summary>
    public void Flush()
    {
        while (_outbox.Count > 0 && _bytesInFlight < settings.WindowBytes)
        {
            var data = Cut();
            _unacknowledged.Enqueue(data);
            _bytesInFlight += Overhead + data.Length;
            Transmit(_nextNumber++, data);
        }
    }

    /// <summary>Adds the messages that this segment completes to <paramref name="arrived"/>.</summary>
    /// <exception cref="InvalidDataException">No link would have sent this.</exception>
    public void Receive(Segment segment, List<byte[]> arrived)
    {
        Silence = 0;
        if (segment.Acknowledged > _nextNumber || segment.Number > _expected + (settings.WindowBytes / Overhead) + 1)
        {
            throw new InvalidDataException("a frame is outside the link's window");
        }

        while (Oldest < segment.Acknowledged)
        {
            _bytesInFlight -= Overhead + _unacknowledged.Dequeue().Length;
            (_ticksWithoutProgress, _resendAfter, _missed) = (0, settings.ResendAfter, false);
        }

        _missed |= segment.Missing && segment.Acknowledged == Oldest;
        _announced = Math.Max(_announced, segment.Number);
        if (!segment.Data.IsEmpty)
        {
            _bytesToAcknowledge += Overhead + segment.Data.Length;
            if (segment.Number >= _expected)
            {
                _early[segment.Number] = segment.Data;
            }

            for (; _early.Remove(_expected, out var data); _expected++)
            {
                Assemble(data.Span, arrived);
            }
        }

        // Until then acknowledgements ride on data or wait for the tick: a frame for each would double the cost.
        if (_bytesToAcknowledge >= settings.WindowBytes / 4)
        {
            Transmit(_nextNumber, default);
        }
    }

    public void Tick()
    {
        Silence++;
        bool overdue = _unacknowledged.Count > 0 && ++_ticksWithoutProgress >= _resendAfter;
        if (overdue && _missed)
        {
            (_ticksWithoutProgress, _resendAfter, _missed) =
                (0, Math.Min(2 * _resendAfter, settings.ResendAfterAtMost), false);
            long number = Oldest;
            foreach (var data in _unacknowledged)
            {
                Transmit(number++, data);
            }
        }

        if (overdue || _announced > _expected || _bytesToAcknowledge > 0 || ++_ticksSinceTransmit >= settings.KeepAlive)
        {
            Transmit(_nextNumber, default);
        }
    }

    private void Transmit(long number, ReadOnlyMemory<byte> data)
    {
        (_bytesToAcknowledge, _ticksSinceTransmit) = (0, 0);
        transmit(new Segment(number, _expected, data, Missing: _announced > _expected));
    }

    private ReadOnlyMemory<byte> Cut()
    {
        var data = GC.AllocateUninitializedArray<byte>((int)Math.Min(_waitingBytes, settings.FrameBytes));
        int used = 0;

        // A length is never cut, and has at least one byte of its message with it.
        while (_outbox.TryPeek(out var message) && data.Length - used > (_cut == 0 ? Prefix : 0))
        {
            if (_cut == 0)
            {
                BinaryPrimitives.WriteInt32LittleEndian(data.AsSpan(used), message.Length);
                used += Prefix;
            }

            int count = Math.Min(message.Length - _cut, data.Length - used);
            message.AsSpan(_cut, count).CopyTo(data.AsSpan(used));
            (used, _cut) = (used + count, _cut + count);
            if (_cut == message.Length)
            {
                _outbox.Dequeue();
                _cut = 0;
            }
        }

        _waitingBytes -= used;
        return data.AsMemory(0, used);
    }

    private void Assemble(ReadOnlySpan<byte> data, List<byte[]> arrived)
    {
        while (!data.IsEmpty)
        {
            if (_assembling is null)
            {
                if (!BinaryPrimitives.TryReadInt32LittleEndian(data, out int length)
                    || length <= 0 || length > Array.MaxLength)
                {
                    throw new InvalidDataException("a message has an impossible length");
                }

                _assembling = GC.AllocateUninitializedArray<byte>(length);
                data = data[Prefix..];
            }

            int count = Math.Min(_assembling.Length - _filled, data.Length);
            data[..count].CopyTo(_assembling.AsSpan(_filled));
            data = data[count..];
            _filled += count;
            if (_filled == _assembling.Length)
            {
                arrived.Add(_assembling);
                (_assembling, _filled) = (null, 0);
            }
        }
    }
}
