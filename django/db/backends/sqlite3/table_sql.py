from sqlparse import lexer, tokens


def split_definition(sql: str) -> tuple[list[list[str]], list[str]]:
    """
    Return the words of each column and constraint in CREATE TABLE, with each
    pair of parentheses as one word, and the table's options.
    """
    items: list[list[str]] = [[]]
    options: list[str] = []
    depth = 0
    for kind, word in lexer.tokenize(sql):
        is_word = not (kind in tokens.Whitespace or kind in tokens.Comment)
        if depth > 1:
            items[-1][-1] += word
        elif depth == 1 and word == ",":
            items.append([])
        elif depth == 1 and is_word and word != ")":
            items[-1].append(word)
        elif depth == 0 and is_word and items[0]:
            options.append(word.upper())
        depth += {"(": 1, ")": -1}.get(word, 0)
    return items, options
