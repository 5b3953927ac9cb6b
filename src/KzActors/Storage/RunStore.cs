using System.Text;
using KzActors.Actors;
using KzActors.Models;

namespace KzActors.Storage;

/// <summary>The tables of run.db, as docs/commands.md describes them. One thread uses it at a time.</summary>
internal sealed class RunStore(StoreFile file) : IDisposable
{
    private const string Schema = """
        CREATE TABLE run (
            sweep TEXT NOT NULL, checksum INTEGER NOT NULL, version TEXT NOT NULL, started INTEGER NOT NULL,
            complete INTEGER NOT NULL DEFAULT 0);
        CREATE TABLE standing (
            fraction REAL NOT NULL, finished INTEGER NOT NULL, under_way REAL NOT NULL, redone REAL NOT NULL,
            elapsed REAL NOT NULL, remaining REAL, nodes INTEGER NOT NULL);
        CREATE TABLE results (
            point INTEGER NOT NULL, first_replica INTEGER NOT NULL, replicas INTEGER NOT NULL,
            checksum INTEGER NOT NULL, result BLOB NOT NULL,
            PRIMARY KEY (point, first_replica));
        CREATE TABLE checkpoints (
            point INTEGER NOT NULL, first_replica INTEGER NOT NULL, replicas INTEGER NOT NULL,
            generation INTEGER NOT NULL, piece INTEGER NOT NULL, fraction REAL NOT NULL,
            checksum INTEGER NOT NULL, state BLOB NOT NULL,
            PRIMARY KEY (point, first_replica, generation, piece));
        CREATE TABLE faults (point INTEGER PRIMARY KEY, cause TEXT NOT NULL, of_the_model INTEGER NOT NULL);
        INSERT INTO standing VALUES (0, 0, 0, 0, 0, NULL, 0);
        """;

    private const string ReadStanding =
        "SELECT fraction, finished, under_way, redone, elapsed, remaining, nodes FROM standing";

    private const string OfBatch = "point = $1 AND first_replica = $2";

    /// <summary>SQLite holds at most 10⁹ bytes in a row, and copies each row it writes.</summary>
    internal const int PieceBytes = 16 << 20;

    public static string ProgramVersion { get; } = typeof(RunStore).Assembly.GetName().Version!.ToString(3);

    public StoreFile File => file;

    /// <param name="path">Null keeps the store in memory.</param>
    public static RunStore Create(string? path, string sweepText) => new(StoreFile.Create(path, file =>
    {
        file.Execute(Schema);
        file.Execute(
            "INSERT INTO run (sweep, checksum, version, started) VALUES ($1, $2, $3, unixepoch())",
            sweepText, Checksum.Of(Encoding.UTF8.GetBytes(sweepText)), ProgramVersion);
    }));

    public static RunStore Open(string path) => new(StoreFile.Open(path));

    /// <summary>Null if the record is damaged.</summary>
    public RunRecord? ReadRun() => File.Rows("SELECT sweep, checksum, version, started, complete FROM run", row =>
        Checksum.Of(Encoding.UTF8.GetBytes(row.GetString(0))) == row.GetInt64(1)
            ? new RunRecord(
                row.GetString(0),
                row.GetString(2),
                DateTimeOffset.FromUnixTimeSeconds(row.GetInt64(3)),
                row.GetBoolean(4))
            : null).FirstOrDefault();

    /// <summary>Records that the result files are written, and returns the space of spent checkpoints.</summary>
    public void MarkComplete() => File.InTransaction(() =>
    {
        File.Execute("UPDATE run SET complete = 1");
        File.Rows("PRAGMA incremental_vacuum", _ => 0);
    });

    public EarlierWork ReadWork() => new(
        File.Rows("SELECT point, first_replica, replicas FROM results", BatchOf),
        File.Rows(
            "SELECT point, first_replica, replicas, fraction, max(generation) FROM checkpoints "
            + "GROUP BY point, first_replica",
            row => (BatchOf(row), row.GetDouble(3))).ToDictionary(),
        File.Rows("SELECT point, cause FROM faults", row => (row.GetInt32(0), row.GetString(1))).ToDictionary(),
        File.Rows(ReadStanding, row => new Standing
        {
            Fraction = row.GetDouble(0),
            Finished = row.GetInt64(1),
            UnderWay = row.GetDouble(2),
            Redone = row.GetDouble(3),
            Elapsed = TimeSpan.FromSeconds(row.GetDouble(4)),
            Remaining = row.IsDBNull(5) ? null : TimeSpan.FromSeconds(row.GetDouble(5)),
            Nodes = row.GetInt32(6),
        }).FirstOrDefault() ?? new());

    public void Write(Standing now) => File.Execute(
        "UPDATE standing SET fraction = $1, finished = $2, under_way = $3, redone = $4, "
        + "elapsed = $5, remaining = $6, nodes = $7",
        now.Fraction, now.Finished, now.UnderWay, now.Redone, now.Elapsed.TotalSeconds, now.Remaining?.TotalSeconds,
        now.Nodes);

    public void Write(KeepResult finished)
    {
        var (batch, result) = finished;
        File.Execute($"DELETE FROM checkpoints WHERE {OfBatch}", batch.Point, batch.FirstReplica);
        File.Execute(
            "INSERT INTO results VALUES ($1, $2, $3, $4, $5)",
            batch.Point, batch.FirstReplica, batch.Replicas, Checksum.Of(result), result);
    }

    /// <summary>Null if the result is damaged.</summary>
    public byte[]? ReadResult(Batch batch) => File.Rows(
        $"SELECT checksum, result FROM results WHERE {OfBatch}",
        row => Intact(row.GetValue(1) as byte[], row.GetInt64(0)),
        batch.Point, batch.FirstReplica).FirstOrDefault();

    public void DiscardResult(Batch batch) => File.Execute(
        $"UPDATE run SET complete = 0; DELETE FROM results WHERE {OfBatch}", batch.Point, batch.FirstReplica);

    /// <summary>Keeps this checkpoint and the one before it.</summary>
    public void Write(KeepCheckpoint checkpoint)
    {
        var (batch, fraction, state) = checkpoint;
        long newest = Generations(batch).FirstOrDefault(), checksum = Checksum.Of(state);
        File.Execute(
            $"DELETE FROM checkpoints WHERE {OfBatch} AND generation < $3", batch.Point, batch.FirstReplica, newest);
        for (int piece = 0; piece == 0 || (long)piece * PieceBytes < state.Length; piece++)
        {
            int from = piece * PieceBytes;
            File.Execute(
                "INSERT INTO checkpoints VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
                batch.Point, batch.FirstReplica, batch.Replicas, newest + 1, piece, fraction, checksum,
                state.Length <= PieceBytes ? state : state[from..(from + Math.Min(PieceBytes, state.Length - from))]);
        }
    }

    /// <summary>Of a batch's checkpoints, the newest first.</summary>
    public List<long> Generations(Batch batch) => File.Rows(
        $"SELECT DISTINCT generation FROM checkpoints WHERE {OfBatch} ORDER BY generation DESC",
        row => row.GetInt64(0),
        batch.Point, batch.FirstReplica);

    /// <summary>Null if the checkpoint is damaged.</summary>
    public StoredCheckpoint? ReadCheckpoint(Batch batch, long generation)
    {
        var pieces = File.Rows(
            $"SELECT fraction, checksum, state FROM checkpoints WHERE {OfBatch} AND generation = $3 ORDER BY piece",
            row => (Fraction: row.GetDouble(0), Checksum: row.GetInt64(1), Bytes: row.GetValue(2) as byte[] ?? []),
            batch.Point, batch.FirstReplica, generation);
        var state = new byte[pieces.Sum(piece => piece.Bytes.Length)];
        int filled = 0;
        foreach (var piece in pieces)
        {
            piece.Bytes.CopyTo(state, filled);
            filled += piece.Bytes.Length;
        }

        return pieces is [var first, ..] && Intact(state, first.Checksum) is not null
            ? new(generation, first.Fraction, state)
            : null;
    }

    public void Write(DiscardCheckpoint discard) => File.Execute(
        $"DELETE FROM checkpoints WHERE {OfBatch} AND generation = $3", discard.Batch.Point, discard.Batch.FirstReplica,
        discard.Generation);

    public void Write(KeepFault fault)
    {
        File.Execute("INSERT OR REPLACE INTO faults VALUES ($1, $2, $3)", fault.Point, fault.Cause, fault.OfTheModel);
        if (fault.OfTheModel)
        {
            File.Execute("DELETE FROM checkpoints WHERE point = $1", fault.Point);
        }
    }

    /// <summary>Lets the points that failed through no fault of the model have another try.</summary>
    public void ForgiveCrashes() => File.Execute(
        "UPDATE run SET complete = 0 WHERE EXISTS (SELECT 1 FROM faults WHERE NOT of_the_model); "
        + "DELETE FROM faults WHERE NOT of_the_model");

    public void Dispose() => File.Dispose();

    private static Batch BatchOf(Microsoft.Data.Sqlite.SqliteDataReader row) =>
        new(row.GetInt32(0), row.GetInt32(1), row.GetInt32(2));

    private static byte[]? Intact(byte[]? bytes, long checksum) =>
        bytes is not null && Checksum.Of(bytes) == checksum ? bytes : null;
}

/// <param name="Version">Of the kz that began the run.</param>
/// <param name="Complete">Whether the result files have been written.</param>
internal sealed record RunRecord(string SweepText, string Version, DateTimeOffset Started, bool Complete);
