-- An event's figures, as JSON. Its `detail` is only for people to read.
ALTER TABLE event_log ADD COLUMN data TEXT;

-- Format 0001 kept the figures inside the sentences. Its triggers are put back after this step.
DROP TRIGGER event_log_no_update;

-- "12.5 s without data, up to this time: CAUSE"
UPDATE event_log SET data = json_object(
    'length_s', CAST(detail AS REAL), 'cause', substr(detail, instr(detail, ': ') + 2)
) WHERE event = 'gap';

-- "3 lines; the last: CAUSE"
UPDATE event_log SET data = json_object(
    'count', CAST(detail AS INTEGER), 'cause', substr(detail, instr(detail, ': ') + 2)
) WHERE event = 'rejected';

-- "-3600.0 s: the laptop's clock went ...; after the gravity reading of 2026-03-11T08:00:00.5+00:00"
UPDATE event_log SET data = json_object('step_s', CAST(detail AS REAL)) WHERE event = 'clock step';
UPDATE event_log SET data = json_set(data, '$.after_s', (
    SELECT strftime('%s', substr(time, 1, 19)) + CAST('0' || substr(time, 20, length(time) - 25) AS REAL)
    FROM (SELECT substr(detail, instr(detail, 'gravity reading of ') + 19) AS time)
)) WHERE event = 'clock step' AND instr(detail, 'gravity reading of ');

-- "PORT is USB 0403:6001, serial number NUMBER, socket SOCKET", with "none" for what it lacks
UPDATE event_log SET data = (
    SELECT json_object(
        'port', substr(detail, 1, usb - 1),
        'adapter', json_array(
            substr(detail, usb + 8, number - usb - 8),
            coalesce(nullif(substr(detail, number + 16, socket - number - 16), 'none'), ''),
            coalesce(nullif(substr(detail, socket + 9), 'none'), '')
        )
    )
    FROM (
        SELECT instr(detail, ' is USB ') AS usb, instr(detail, ', serial number ') AS number,
            instr(detail, ', socket ') AS socket
    )
) WHERE event = 'adapter';
