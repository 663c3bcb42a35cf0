# Build from the repository's root: docker build -f docker/Dockerfile .
FROM python:3.12-slim

COPY pyproject.toml README.md /source/
COPY graphrel /source/graphrel
COPY cypher /source/cypher
RUN pip install --no-cache-dir '/source[plot,sql,netbox]' 'psycopg[binary]' \
    && rm -r /source \
    && useradd --create-home graphrel

USER graphrel
WORKDIR /home/graphrel
ENTRYPOINT ["graphrel"]
CMD ["worker", "--refresh"]
