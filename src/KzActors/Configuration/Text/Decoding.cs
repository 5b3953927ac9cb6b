using System.Text;
using System.Text.Unicode;

namespace KzActors.Configuration.Text;

/// <summary>Turns a file's bytes into text, however an editor saved them.</summary>
internal static class Decoding
{
    private const int Windows1252 = 1252;

    public static string Decode(byte[] bytes)
    {
        // Without a byte-order mark, UTF-16 shows in the zero bytes of its first characters.
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, _, _, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, _, _, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ when Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(Windows1252)!,
        };

        // Old Windows tools end a file with Ctrl-Z.
        return encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\u001A', '\0');
    }
}
