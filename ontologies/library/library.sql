CREATE TABLE author (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
CREATE TABLE book (isbn TEXT PRIMARY KEY, title TEXT NOT NULL, year INTEGER, author INTEGER REFERENCES author (id));
INSERT INTO author VALUES (1, 'Jane Austen'), (2, 'Mary Shelley');
INSERT INTO book VALUES
    ('0-1', 'Emma', 1815, 1),
    ('0-2', 'Persuasion', 1817, 1),
    ('0-3', 'Frankenstein', 1818, 2),
    ('0-4', 'Beowulf', NULL, NULL);
