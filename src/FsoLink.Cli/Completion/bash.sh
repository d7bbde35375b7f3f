# Completion of fsolink for bash. In ~/.bashrc:  source <(fsolink completion bash)
_fsolink() {
  local line=${COMP_LINE:0:COMP_POINT}
  mapfile -t COMPREPLY < <(fsolink complete -- "$line" 2>/dev/null)

  # bash takes what follows an equals sign for a word of its own.
  if [[ ${line##* } == *=* && $COMP_WORDBREAKS == *=* ]]; then
    COMPREPLY=("${COMPREPLY[@]#*=}")
  elif [[ ${COMPREPLY[0]-} == *= ]]; then
    compopt -o nospace 2>/dev/null
  fi
}
complete -o default -F _fsolink fsolink
