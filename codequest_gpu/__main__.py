from codequest_gpu.cli import main

main()
