using Microsoft.Data.Sqlite;

namespace KzActors.Storage;

/// <summary>
/// A connection to a run.db: its identity and version, statements, transactions, and errors in plain words.
/// </summary>
/// <remarks>
/// The store keeps SQLite's rollback journal. A write-ahead log would write every checkpoint twice, and does not work
/// on the network file systems where cluster users keep their runs.
/// </remarks>
internal sealed class StoreFile : IDisposable
{
    /// <summary>
    /// Raise it with any change that an older release could misread, and go on opening the older formats.
    /// </summary>
    public const int Format = 1;

    /// <summary>"KzAc", in the header field that SQLite reserves for naming a file type.</summary>
    private const int ApplicationId = 0x4B7A4163;

    private const int Corrupt = 11, Full = 13, NotADatabase = 26;

    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _prepared = [];
    private readonly string _path;

    private StoreFile(string? path, SqliteOpenMode mode)
    {
        _path = path ?? "The store";
        _connection = new SqliteConnection(new SqliteConnectionStringBuilder
        {
            // A full path cannot be mistaken for one of SQLite's special names.
            DataSource = path is null ? ":memory:" : Path.GetFullPath(path),
            Mode = mode,
            Pooling = false,
            DefaultTimeout = 300,
        }.ToString());
        Guarded(() =>
        {
            _connection.Open();
            return 0;
        });
    }

    /// <param name="path">Null keeps the store in memory.</param>
    /// <param name="fill">Runs in the first transaction.</param>
    public static StoreFile Create(string? path, Action<StoreFile> fill) =>
        new StoreFile(path, SqliteOpenMode.ReadWriteCreate).Checked(file =>
        {
            file.Execute("PRAGMA auto_vacuum = INCREMENTAL");
            file.InTransaction(() =>
            {
                file.Execute($"PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {Format}");
                fill(file);
            });
        });

    /// <summary>
    /// Readers too ask for write access, where they can have it, to roll back what a killed writer left.
    /// </summary>
    /// <param name="damaged">Has SQLite read what there is of a file that was cut short.</param>
    public static StoreFile Open(string path, bool damaged = false) =>
        new StoreFile(path, SqliteOpenMode.ReadWrite).Checked(file =>
        {
            if (damaged)
            {
                file.Execute("PRAGMA writable_schema = ON");
            }

            if (file.Rows("PRAGMA application_id", row => row.GetInt32(0))[0] != ApplicationId)
            {
                throw file.Foreign();
            }

            int format = file.Rows("PRAGMA user_version", row => row.GetInt32(0))[0];
            if (format > Format)
            {
                throw new InputException(
                    $"{path} was written by a newer kz (store format {format}; this kz reads up to {Format}). "
                    + "Update kz to open it.");
            }
        });

    public static bool IsDamage(IOException failure) =>
        failure.InnerException is SqliteException { SqliteErrorCode: Corrupt };

    /// <summary>Runs statements whose parameters are written $1, $2 and so on.</summary>
    public void Execute(string sql, params object?[] values) => Guarded(() => Command(sql, values).ExecuteNonQuery());

    /// <summary>Reads all the rows at once, so that a reader never keeps the writer waiting for long.</summary>
    public List<T> Rows<T>(string sql, Func<SqliteDataReader, T> read, params object?[] values) => Guarded(() =>
    {
        var rows = new List<T>();
        using var reader = Command(sql, values).ExecuteReader();
        while (reader.Read())
        {
            rows.Add(read(reader));
        }

        return rows;
    });

    public void InTransaction(Action writes)
    {
        Execute("BEGIN IMMEDIATE");
        try
        {
            writes();
            Execute("COMMIT");
        }
        catch
        {
            // After some errors, a full disk among them, SQLite has rolled back already.
            if (SQLitePCL.raw.sqlite3_get_autocommit(_connection.Handle) == 0)
            {
                Execute("ROLLBACK");
            }

            throw;
        }
    }

    public void Dispose()
    {
        foreach (var command in _prepared.Values)
        {
            command.Dispose();
        }

        _connection.Dispose();
    }

    private StoreFile Checked(Action<StoreFile> check)
    {
        try
        {
            check(this);
            return this;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    private SqliteCommand Command(string sql, object?[] values)
    {
        if (!_prepared.TryGetValue(sql, out var command))
        {
            _prepared[sql] = command = new SqliteCommand(sql, _connection);
        }

        command.Parameters.Clear();
        for (int index = 0; index < values.Length; index++)
        {
            command.Parameters.AddWithValue($"${index + 1}", values[index] ?? DBNull.Value);
        }

        return command;
    }

    private T Guarded<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (SqliteException error)
        {
            throw error.SqliteErrorCode switch
            {
                NotADatabase => Foreign(),
                Corrupt => new IOException($"{_path} is damaged. 'kz resume' rescues what it can.", error),
                Full => new IOException($"{_path} cannot grow: the disk is full.", error),
                _ => new IOException($"{_path}: {error.Message}", error),
            };
        }
    }

    private InputException Foreign() => new($"{_path} is not the store of a kz run.");
}
