"""Invented survey exports, in the styles of Google Forms and SurveyMonkey."""

import csv
import io

import numpy as np
import pandas as pd

AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
STEM = "How much do you agree with the following statements?"
STATEMENTS = [
    "I have the tools and the information that I need to do my job well",
    "My manager gives me useful feedback",
    "I can see myself working here in two years",
    "Meetings are a good use of my time",
    "I am paid fairly compared with people in similar roles elsewhere",
]
GRID = [f"{STEM} [{statement}]" for statement in STATEMENTS]
TOOLS = "Which tools do you use?"
CHOICES = ["Python", "SQL", "R", "Spreadsheets (Excel, Sheets)", "Pen, paper and patience", "Go"]
RECOMMEND = "How likely are you to recommend us to a friend?"
YES_NO = ["Do you work from home?", "Do you manage people?", "Have you had training this year?"]


def ticks(rows, seed=0):
    return np.random.default_rng(seed).random((rows, 6)) < [0.7, 0.55, 0.25, 0.6, 0.3, 0.1]


def google_forms(rows=240, seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"Team": rng.choice(["Sales", "Engineering", "Support"], rows)})
    for name, mean in zip(GRID, (2.9, 2.4, 3.2, 1.3, 1.8), strict=True):
        steps = rng.normal(mean, 1.1, rows).round().clip(mean > 3, 4).astype(int)
        cells = np.array(AGREEMENT, object)[steps]
        cells[rng.random(rows) < 0.05] = "Don't know"
        cells[rng.random(rows) < 0.03] = None
        frame[name] = cells
    frame[TOOLS] = [", ".join(np.array(CHOICES)[row]) or None for row in ticks(rows, seed)]
    frame[RECOMMEND] = rng.normal(7, 2.5, rows).round().clip(0, 10).astype(int)
    for name, share in zip(YES_NO, (0.6, 0.2, 0.45), strict=True):
        frame[name] = np.where(rng.random(rows) < share, "Yes", "No")
    return frame


def survey_monkey(rows=120):
    """The text of a file with two header lines, and a column for each check box."""
    rng, file = np.random.default_rng(1), io.StringIO()
    levels = ["Not at all", "Slightly", "Moderately", "Very", "Extremely"]
    aspects = ["Price", "Speed of delivery", "Customer service"]
    write = csv.writer(file).writerow
    write(
        ["Respondent ID", "Your age", TOOLS, *[""] * 6, "How important is each of these?", "", ""]
    )
    write(["", "Response", *CHOICES, "Other (please specify)", *aspects])
    for at, row in enumerate(ticks(rows)):
        boxes = [choice * int(on) for choice, on in zip(CHOICES, row, strict=True)]
        other = rng.choice(["Julia", "SAS", "Stata"]) if at % 15 == 0 else ""
        steps = rng.normal([3, 2.2, 1.6], 1.2).round().clip(0, 4).astype(int)
        age = rng.choice(["18-29", "30-44", "45-60"])
        write(
            [11800000000 + 37 * at, age, *boxes, other, *(f"{levels[s]} important" for s in steps)]
        )
    return file.getvalue()
