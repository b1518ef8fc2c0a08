-- Times are UTC in seconds since 1970. Rows are only ever added; `id` is the order of writing.

-- What arrived, exactly as it arrived. `kind` is a port's traffic (opened, received, sent, command,
-- tick, closed), a form (typed), or an imported file (file, compressed with zlib).
CREATE TABLE evidence (
    id INTEGER PRIMARY KEY,
    time_s REAL NOT NULL,
    instrument TEXT,
    kind TEXT NOT NULL,
    name TEXT,
    sha256 TEXT,
    run INTEGER NOT NULL DEFAULT 0, -- within one, ids are in order of arrival; a merge adds more
    renamed_from TEXT, -- the instrument's first name, if a merge gave it another
    data BLOB NOT NULL
) STRICT;
CREATE INDEX evidence_by_digest ON evidence (sha256) WHERE sha256 IS NOT NULL;

-- A stream is a record without stations, such as a base recorder's or a feedback's.
CREATE TABLE channels (
    id INTEGER PRIMARY KEY,
    instrument TEXT NOT NULL,
    quantity TEXT NOT NULL,
    unit TEXT NOT NULL,
    is_stream INTEGER NOT NULL,
    UNIQUE (instrument, quantity, is_stream)
) STRICT;

-- Readings as first recorded.
CREATE TABLE recorded (
    id INTEGER PRIMARY KEY,
    evidence_id INTEGER NOT NULL REFERENCES evidence,
    channel_id INTEGER NOT NULL REFERENCES channels,
    value REAL NOT NULL,
    time_s REAL NOT NULL,
    station TEXT,
    instrument_time TEXT,
    air_temperature_c REAL,
    pressure_hpa REAL,
    latitude REAL,
    longitude REAL,
    gps_height_m REAL,
    flags TEXT NOT NULL,
    details TEXT,
    line INTEGER
) STRICT;
CREATE INDEX recorded_by_time ON recorded (channel_id, time_s);

CREATE TABLE amendments (
    id INTEGER PRIMARY KEY,
    time_s REAL NOT NULL,
    kind TEXT NOT NULL,
    reason TEXT NOT NULL,
    summary TEXT NOT NULL,
    changes TEXT NOT NULL,
    order_s REAL NOT NULL -- the time, but later than every amendment known when it was made
) STRICT;

-- A reading as an amendment left it. The latest revision stands in for the recorded row.
-- The key's columns come first, or the integrity check of SQLite 3.40 finds faults that are none.
CREATE TABLE revisions (
    id INTEGER NOT NULL REFERENCES recorded,
    amendment_id INTEGER NOT NULL REFERENCES amendments,
    evidence_id INTEGER NOT NULL,
    channel_id INTEGER NOT NULL REFERENCES channels,
    value REAL NOT NULL,
    time_s REAL NOT NULL,
    station TEXT,
    instrument_time TEXT,
    air_temperature_c REAL,
    pressure_hpa REAL,
    latitude REAL,
    longitude REAL,
    gps_height_m REAL,
    flags TEXT NOT NULL,
    details TEXT,
    line INTEGER,
    voided INTEGER NOT NULL,
    PRIMARY KEY (id, amendment_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX revisions_by_time ON revisions (channel_id, time_s);

-- Every value ever given to a setting, an instrument or a station, as JSON. The latest holds.
CREATE TABLE definitions (
    id INTEGER PRIMARY KEY,
    time_s REAL NOT NULL,
    subject TEXT NOT NULL,
    name TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT,
    evidence_id INTEGER REFERENCES evidence,
    merged TEXT -- a merge wrote it, as 'past', as 'held', or as a 'rival' of the next one held
) STRICT;
CREATE INDEX definitions_by_key ON definitions (subject, name, key);

CREATE TABLE event_log (
    id INTEGER PRIMARY KEY,
    time_s REAL NOT NULL,
    instrument TEXT,
    event TEXT NOT NULL,
    detail TEXT NOT NULL
) STRICT;
CREATE INDEX event_log_by_time ON event_log (time_s);

-- Costly results, as JSON, with what they were computed from, so that a stale one shows.
CREATE TABLE computed (
    id INTEGER PRIMARY KEY,
    time_s REAL NOT NULL,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    inputs TEXT NOT NULL,
    result TEXT NOT NULL
) STRICT;
CREATE INDEX computed_by_name ON computed (kind, name);

CREATE VIEW amended AS
SELECT *, 0 AS voided, NULL AS amendment_id FROM recorded
WHERE NOT EXISTS (SELECT 1 FROM revisions WHERE revisions.id = recorded.id)
UNION ALL
SELECT id, evidence_id, channel_id, value, time_s, station, instrument_time, air_temperature_c,
    pressure_hpa, latitude, longitude, gps_height_m, flags, details, line, voided, amendment_id
FROM revisions
WHERE amendment_id = (SELECT max(amendment_id) FROM revisions later WHERE later.id = revisions.id);

CREATE VIEW readings AS
SELECT amended.id, instrument, strftime('%Y-%m-%dT%H:%M:%fZ', time_s, 'unixepoch') AS time,
    station, quantity, value, unit, air_temperature_c, pressure_hpa, latitude, longitude,
    gps_height_m, instrument_time, flags, voided, details, evidence_id, line
FROM amended JOIN channels ON channels.id = channel_id;

CREATE VIEW events AS
SELECT strftime('%Y-%m-%dT%H:%M:%fZ', time_s, 'unixepoch') AS time, instrument, event, detail
FROM event_log;

CREATE VIEW in_force AS
SELECT subject, name, key, value FROM definitions
WHERE id IN (SELECT max(id) FROM definitions GROUP BY subject, name, key) AND value IS NOT NULL;
